// Shows what a failure would do, and changes nothing.

import {get, linksBetween, linksOut} from '../cluster.js';
import {el, to} from '../dom.js';
import {number, percent} from '../format.js';
import {callout, facts, fateTable, fates, form, loadBar, muted, section, table} from './parts.js';

/** @import {Affected, Outage, View} from '../types.js' */
/** @typedef {{from: string, to: string, before: number, after: number, bandwidth?: number}} LinkLoad */

const maxLinks = 10;

/** @type {View} */
export async function whatif(params) {
  const fields = form('whatif', params, 'Show what would happen', [
    {name: 'link', title: 'Link', hint: 'a,b or an interface address'}, {name: 'node', title: 'Node', nodes: true}, {name: 'srlg', title: 'SRLG'},
  ]);
  const {link, node, srlg} = Object.fromEntries(params);
  if (!link && !node && !srlg) return {content: [fields, muted('Click a link or a node on the map, or name it here. The network is not touched.')]};
  if (srlg && !/^\d+$/.test(srlg)) return {content: [fields, callout('bad', `The SRLG "${srlg}" is not a number.`)]};
  const ends = link?.split(',').map((end) => end.trim()) ?? [];
  /** @type {Outage} */
  const failure = {
    nodes: node ? [node] : [], srlgs: srlg ? [Number(srlg)] : [],
    links: ends.length === 2 ? [ends] : [], interfaces: ends.length === 2 ? [] : ends,
  };
  /** @type {{counts: Record<string, number>, lsps?: Affected[], links?: LinkLoad[]}} */
  let result;
  try {
    result = await get('what-if', {failure: JSON.stringify(failure)});
  } catch (error) {
    return {content: [fields, callout('bad', /** @type {Error} */ (error).message)]};
  }
  const rising = result.links ?? [];
  const counts = Object.entries(fates).filter(([fate]) => result.counts?.[fate]).map(([fate, {title}]) => [title, number(result.counts[fate])]);
  return {
    marks: {failedNodes: failure.nodes, failedLinks: linksOut(failure).map(({key}) => key), booked: bookedAfter(rising)},
    content: [
      fields,
      callout('info', 'This is only a trial. Links that would carry more are drawn with their new load.'),
      section('LSPs affected', counts.length > 0 ? facts(Object.fromEntries(counts)) : muted('None.')),
      section('Links that would fill', table(['Link', 'Now', 'Then'], rising.slice(0, maxLinks), ({from, to: end, before, after, bandwidth = Infinity}) => [
        el('a', {href: to('link', {key: linksBetween(from, end)[0]?.key ?? ''})}, `${from} → ${end}`), percent(before / bandwidth), loadBar(after / bandwidth, after),
      ])),
      section('What would become of each', fateTable(result.lsps ?? [])),
    ],
  };
}

/**
 * Returns the new load of links, by key. Parallel links are told apart by their present load.
 * @param {LinkLoad[]} rising
 */
function bookedAfter(rising) {
  /** @type {Map<string, [number, number]>} */
  const booked = new Map();
  for (const {from, to: end, before, after} of rising) {
    const links = linksBetween(from, end).filter((link) => !link.downSince);
    const link = links.find((each) => (booked.get(each.key) ?? each.booked)[each.a === from ? 0 : 1] === before) ?? links[0];
    if (!link) continue;
    const pair = booked.get(link.key) ?? [link.booked[0], link.booked[1]];
    pair[link.a === from ? 0 : 1] = after;
    booked.set(link.key, pair);
  }
  return booked;
}
