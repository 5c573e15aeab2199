// One LSP: where it goes, what it must keep to, and why it is there.

import {get} from '../cluster.js';
import {el} from '../dom.js';
import {affinities, ago, bits, costs, delay, words} from '../format.js';
import {badge, callout, facts, nodeName, routerLink, section} from './parts.js';
import {routeTable} from './path.js';

/** @import {Costs, LSP, Share, View} from '../types.js' */
/**
 * @typedef {{metric?: string, bandwidth?: number, max?: Costs, excludeAny?: number, includeAny?: number, includeAll?: number,
 *   excludeNodes?: string[], excludeLinks?: string[][], excludeSRLGs?: number[], waypoints?: {node: string}[], protection?: string}} Constraints
 */
/** @typedef {LSP & {intent?: string, constraints: Constraints, msd?: number, include?: string[], exclude?: string[], links?: Share[], costs: Costs, lost?: string}} Detail */

/** @type {View} */
export async function lsp(params) {
  /** @type {Detail} */
  const l = await get('lsp', params);
  const c = l.constraints;
  return {
    marks: {route: l.links, nodes: [l.source, l.destination].flatMap((address) => nodeName(address) ?? [])},
    content: [
      el('h2', {}, l.name, ' ', badge(l.state)),
      ...why(l),
      facts({
        Router: routerLink(l.peer), Intent: l.intent, From: nodeName(l.source), To: nodeName(l.destination), 'Setup type': l.setupType,
        'PLSP-ID': l.plspID, Colour: l.color, 'Binding SID': l.bindingSID, [l.setupType.startsWith('SR') ? 'SIDs' : 'Hops']: l.hops?.join(' '),
        Costs: l.links && costs(l.costs),
      }),
      section('Constraints', facts({
        Minimizes: c.metric || 'IGP', Bandwidth: c.bandwidth ? bits(c.bandwidth) : '', 'SIDs at most': l.msd,
        'IGP at most': c.max?.igp, 'TE at most': c.max?.te, 'Delay at most': delay(c.max?.delay), 'Hops at most': c.max?.hops,
        'Exclude any': affinities(c.excludeAny), 'Include any': affinities(c.includeAny), 'Include all': affinities(c.includeAll),
        'Avoids nodes': c.excludeNodes?.join(', '), 'Avoids links': c.excludeLinks?.map((ends) => ends.join(' – ')).join(', '),
        'Avoids SRLGs': c.excludeSRLGs?.join(', '), Avoids: l.exclude?.join(', '), Passes: (c.waypoints?.map(({node}) => node) ?? l.include)?.join(', '),
        Protection: c.protection,
      })),
      section('Route', l.lost && callout('bad', `The route cannot be followed to its end: ${l.lost}`), routeTable(l.links ?? [])),
    ],
  };
}

/** @param {Detail} l */
function why({control, delegated}) {
  if (!control) return [callout('idle', delegated ? 'The PCE that controls this LSP has given no reason for its path.' : 'The router chose this path: the LSP is not delegated.')];
  /** @type {(reason: string, message?: string) => import('../types.js').Child[]} */
  const reasoned = (reason, message) => [el('b', {}, words(reason)), message && `: ${message}`];
  const {state, reason, message, lastMove} = control;
  return [
    callout(state === 'OnPath' ? 'good' : state === 'NoPath' ? 'bad' : 'warn', ...reasoned(reason ?? state, message)),
    lastMove && callout('info', `Last moved ${ago(lastMove.time)}. `, ...reasoned(lastMove.reason, lastMove.message)),
  ];
}
