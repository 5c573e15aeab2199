// One Maintenance, and how far its LSPs have left.

import {cluster, linksOut} from '../cluster.js';
import {el} from '../dom.js';
import {badge, callout, facts, fateTable, section, toneOf} from './parts.js';

/** @type {import('../types.js').View} */
export function maintenance(params) {
  const m = cluster.maintenances.find(({name}) => name === params.get('name'));
  if (!m) throw new Error('The cluster has no such Maintenance.');
  const links = linksOut(m.outage);
  const [start, end] = [m.start, m.end].map((time) => time && new Date(time).toLocaleString());
  return {
    marks: {nodes: m.outage.nodes, links: links.map(({key}) => key)},
    content: [
      el('h2', {}, m.name, ' ', badge(m.phase)),
      m.message && callout(toneOf(m.phase), m.message),
      facts({Nodes: m.outage.nodes?.join(', '), Links: links.map(({a, b}) => `${a} – ${b}`).join(', '), Start: start, End: end, ...m.counts}),
      section('LSPs', fateTable(m.lsps ?? [])),
    ],
  };
}
