// One link, in both directions, and its LSPs.

import {cluster, loads, nameOf} from '../cluster.js';
import {el, to} from '../dom.js';
import {affinities, ago, bits, delay} from '../format.js';
import {lspList} from './lsps.js';
import {actions, badge, callout, loadBar, nodeLink, section, table} from './parts.js';

/** @import {Child, Direction, View} from '../types.js' */

/** @type {View} */
export async function link(params) {
  const l = cluster.map.links.find(({key}) => key === params.get('key'));
  if (!l) throw new Error('The topology has no such link.');
  /** @type {(title: string, value: (direction: Direction, i: number) => Child) => Child[]} */
  const row = (title, value) => [title, ...[l, l.reverse ?? l].map(value)];
  const rows = [
    row('Load', (_, i) => !l.downSince && loadBar(loads(l)[i], l.booked[i])),
    row('Booked', ({bandwidth}, i) => `${bits(l.booked[i])}${bandwidth === undefined ? ', no limit' : ` of ${bits(bandwidth)}`}`),
    row('IGP metric', (d) => d.igpMetric), row('TE metric', (d) => d.teMetric), row('Delay', (d) => delay(d.delay)),
    row('Interface', (_, i) => [l.aAddress, l.bAddress][i]), row('Adjacency SID', (_, i) => [l.aSID, l.bSID][i]),
    row('Affinities', (d) => affinities(d.affinities)), row('SRLGs', (d) => d.srlgs?.join(', ')),
  ];
  return {
    marks: {links: [l.key]},
    content: [
      el('h2', {}, nodeLink(l.a), ' – ', nodeLink(l.b), ' ', badge(l.downSince ? 'Down' : l.stale ? 'Stale' : 'Up'), ' ',
        cluster.inMaintenance.links.has(l.key) && badge('Maintenance')),
      l.downSince && callout('bad', `It left the topology ${ago(l.downSince)}: it failed, or was removed.`),
      table(['', `From ${l.a}`, `From ${l.b}`], rows.filter(([, there, back]) => there || back), (cells) => cells),
      !l.downSince && actions({'What if it fails?': to('whatif', {link: nameOf(l)})}),
      !l.downSince && section('LSPs on this link', await lspList({link: nameOf(l)})),
    ],
  };
}
