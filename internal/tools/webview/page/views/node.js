// One node, its links, and the LSPs that touch it.

import {cluster, loads} from '../cluster.js';
import {el, to} from '../dom.js';
import {ago} from '../format.js';
import {lspList} from './lsps.js';
import {actions, badge, callout, facts, linkLink, loadBar, routerLink, section, syncState, table} from './parts.js';

/** @type {import('../types.js').View} */
export async function node(params) {
  const n = cluster.nodes.get(params.get('name') ?? '');
  if (!n) throw new Error('The topology has no such node.');
  const router = cluster.routers.find((each) => each.node === n.name);
  const peer = cluster.peers.find(({id}) => id === router?.id);
  return {
    marks: {nodes: [n.name]},
    content: [
      el('h2', {}, n.name, ' ', badge(n.downSince ? 'Down' : n.stale ? 'Stale' : n.overload ? 'Overload' : ''), ' ',
        cluster.inMaintenance.nodes.has(n.name) && badge('Maintenance')),
      n.downSince && callout('bad', `It left the topology ${ago(n.downSince)}: it failed, or was removed.`),
      facts({
        'Router ID': n.routerID, 'Node SID': n.nodeSID,
        'PCEP session': peer ? [routerLink(peer.id), ' ', badge(syncState(peer))] : router ? `PCCPeer ${router.pccPeer} has not connected` : 'None',
      }),
      !n.downSince && actions({'Try a path from here': to('path', {from: n.name}), 'What if it fails?': to('whatif', {node: n.name})}),
      section('Links', table(['Link', 'IGP', 'Booked'], cluster.linksAt.get(n.name) ?? [], (link) =>
        [linkLink(link), link.igpMetric, link.downSince ? badge('Down') : loadBar(Math.max(...loads(link)), Math.max(...link.booked))])),
      !n.downSince && section('LSPs from, through or to this node', await lspList({node: n.name})),
    ],
  };
}
