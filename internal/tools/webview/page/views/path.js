// Computes a path, and books nothing.

import {get, linkOf, loads} from '../cluster.js';
import {el, to} from '../dom.js';
import {costs, parseBits, percent} from '../format.js';
import {callout, facts, form, loadBar, muted, section, table} from './parts.js';

/** @import {Costs, Share, View} from '../types.js' */

/**
 * Lists a route's links, with the share of its traffic that each carries.
 * @param {Share[]} route
 */
export const routeTable = (route) => table(['Link', 'Share', 'Booked'], route, (share) => {
  const link = linkOf(share);
  const side = link?.a === share.from ? 0 : 1;
  return [el('a', {href: to('link', {key: link?.key ?? ''})}, `${share.from} → ${share.to}`), percent(share.fraction), link && loadBar(loads(link)[side], link.booked[side])];
});

/** @type {View} */
export async function path(params) {
  const {from, to: tail, metric = 'IGP', setupType = 'SR', bandwidth, avoid} = Object.fromEntries(params);
  const fields = form('path', params, 'Compute', [
    {name: 'from', title: 'From', nodes: true}, {name: 'to', title: 'To', nodes: true},
    {name: 'metric', title: 'Minimize', choices: ['IGP', 'TE', 'Delay', 'Hops', 'Labels']},
    {name: 'setupType', title: 'Setup type', choices: ['SR', 'RSVP', 'SRv6']},
    {name: 'bandwidth', title: 'Bandwidth', hint: '10G'}, {name: 'avoid', title: 'Avoid nodes', hint: 'a, b', nodes: true},
  ]);
  const nodes = [from, tail].filter(Boolean);
  if (nodes.length < 2) return {marks: {nodes}, content: [fields, muted('Click two nodes on the map, or type their names. Nothing is booked or sent to a router.')]};
  try {
    const constraints = {metric, bandwidth: bandwidth ? parseBits(bandwidth) : 0, excludeNodes: avoid?.split(/[\s,]+/).filter(Boolean)};
    /** @type {{hops: string[], links?: Share[], costs: Costs}} */
    const found = await get('path', {from, to: tail, setupType, constraints: JSON.stringify(constraints)});
    return {
      marks: {nodes, route: found.links},
      content: [fields, facts({[setupType === 'RSVP' ? 'Hops' : 'SIDs']: found.hops.join(' '), Costs: costs(found.costs)}), section('Route', routeTable(found.links ?? []))],
    };
  } catch (error) {
    return {marks: {nodes}, content: [fields, callout('bad', /** @type {Error} */ (error).message)]};
  }
}
