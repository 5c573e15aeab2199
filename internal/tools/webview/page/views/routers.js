// The routers' sessions.

import {cluster, inSync, saved} from '../cluster.js';
import {el} from '../dom.js';
import {ago, count, number} from '../format.js';
import {lspList} from './lsps.js';
import {badge, callout, facts, form, muted, nodeLink, routerLink, section, syncState, table} from './parts.js';

/** @import {Peer, View} from '../types.js' */

/** @param {Peer} peer */
const servedBy = (peer) => (peer.via ? `PCE ${peer.via}` : peer.instance);

/** @type {View} */
export function routers(params) {
  const wanted = (params.get('match') ?? '').toLowerCase();
  const peers = cluster.peers.filter((peer) => [peer.id, peer.address, servedBy(peer), peer.relay?.name].some((text) => text?.toLowerCase().includes(wanted)));
  peers.sort((a, b) => Number(inSync(a)) - Number(inSync(b)));
  return {
    content: [
      form('routers', params, 'Filter', [{name: 'match', title: 'Router, address, instance or relay'}]),
      section('Declared, and not connected', table(['PCCPeer', 'Expected'], cluster.routers.filter(({id}) => !id), (each) => [each.pccPeer, each.declaredAs])),
      section('Routers', table(['Router', 'Served by', 'Last sync', 'LSPs', 'Sent', 'Saved'], peers, (peer) =>
        [routerLink(peer.id), servedBy(peer), badge(syncState(peer)), number(peer.lspCount), peer.lastSync?.reports, number(saved(peer))]) || muted('None.')),
    ],
  };
}

/** @type {View} */
export async function router(params) {
  const peer = cluster.peers.find(({id}) => id === params.get('id'));
  if (!peer) throw new Error('The cluster knows no such router.');
  const {node, pccPeer} = cluster.routers.find(({id}) => id === peer.id) ?? {};
  const {lastSync, lastError, relay} = peer;
  return {
    marks: {nodes: node ? [node] : []},
    content: [
      el('h2', {}, peer.id, ' ', badge(peer.session)),
      lastError && callout('warn', `${lastError.message} (${ago(lastError.time)})`),
      facts({
        Address: peer.address, Node: node && nodeLink(node), PCCPeer: pccPeer, 'Served by': servedBy(peer), Since: ago(peer.since),
        Relay: relay && `${relay.name}${relay.since ? `; the router connected to it ${ago(relay.since)}` : ''}`,
        Sync: badge(peer.sync), 'LSP-DB version': peer.dbVersion,
        'Last sync': lastSync && [badge(lastSync.mode), ` ${ago(lastSync.time)}: ${count(lastSync.reports, 'report')} sent, ${number(saved(peer))} saved`],
      }),
      section('LSPs', await lspList({peer: peer.id})),
    ],
  };
}
