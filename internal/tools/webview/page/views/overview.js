// The first view: instances and their routers, what is wrong, and what has just happened.

import {cluster, groupBy, inSync, loads, saved, sum} from '../cluster.js';
import {el, to} from '../dom.js';
import {events} from '../events.js';
import {ago, clock, count, number} from '../format.js';
import {badge, linkLink, loadBar, lspLink, muted, routerLink, section, syncState, table, toneOf} from './parts.js';

/** @import {Child, Peer, View} from '../types.js' */

const maxSquares = 120;
const maxLines = 6;

/** @type {View} */
export const overview = () => ({
  content: [
    section('Instances', instances(), el('p', {class: 'key'}, 'Routers, by their last sync:',
      ['Skipped', 'Delta', 'Full', 'Down'].flatMap((state) => [el('i', {class: `square ${toneOf(state)}`}), state.toLowerCase()]))),
    section('Needs attention', ...problems()),
    section('Activity', eventList(maxLines), events.length > maxLines && el('a', {href: '#activity'}, 'All activity')),
    section('Maintenance', table(['Maintenance', 'Phase'], cluster.maintenances, ({name, phase}) => [el('a', {href: to('maintenance', {name})}, name), badge(phase)])),
    section('Busiest links', busiest()),
    section('Relays', relays()),
    section('Topology feeds', table(['Feed', 'State', 'Instance', 'Links', 'Since'], cluster.feeds,
      (feed) => [feed.name, badge(feed.state), feed.instance, number(Math.floor(feed.links / 2)), ago(feed.since)])),
    section('Peer PCEs', table(['PCE', 'Session', 'LSPs', 'Last sync', 'Saved'], cluster.pces,
      (pce) => [pce.name, badge(pce.session), number(pce.lspCount), [badge(pce.lastSync?.mode), ' ', ago(pce.lastSync?.time)], number(saved(pce))])),
  ],
});

/** @type {View} */
export const activity = () => ({content: [section('Activity', eventList(Infinity))]});

/** @param {number} limit */
function eventList(limit) {
  if (events.length === 0) return muted('Nothing has changed since this page was opened.');
  return el('ul', {class: 'lines'}, events.slice(0, limit).map(({time, tone, text}) => el('li', {class: tone}, el('time', {}, clock(time)), text)));
}

function instances() {
  const served = groupBy(cluster.peers.filter((peer) => !peer.via), (peer) => (peer.session === 'Up' ? peer.instance : ''));
  /** @type {(title: string, peers: Peer[], tone?: string) => HTMLElement} */
  const card = (title, peers, tone = '') => el('div', {class: `card ${tone}`}, el('b', {}, title), el('span', {class: 'muted'}, count(peers.length, 'router')),
    el('div', {class: 'squares'}, peers.slice(0, maxSquares).map((peer) =>
      el('a', {class: `square ${toneOf(syncState(peer))}`, href: to('router', {id: peer.id}), title: `${peer.id}: ${syncState(peer)}`}))));
  const away = served.get('');
  return el('div', {class: 'cards'}, cluster.instances.map(({name}) => card(name, served.get(name) ?? [])), away && card('No session', away, 'bad'));
}

function problems() {
  const {map, peers, routers, intents, feeds, instances: running} = cluster;
  const stale = map.links.filter((link) => link.stale && !link.downSince).length;
  /** @type {(tone: string, ...text: Child[]) => HTMLElement} */
  const line = (tone, ...text) => el('li', {class: tone}, el('span', {}, text));
  /** @type {<T>(items: T[], noun: string, describe: (item: T) => HTMLElement) => Child[]} */
  const some = (items, noun, describe) =>
    [...items.slice(0, maxLines).map(describe), items.length > maxLines && line('idle', `and ${count(items.length - maxLines, `more ${noun}`)}`)];
  const lines = [
    ...some(map.links.filter((link) => link.downSince), 'link', (link) => line('bad', linkLink(link), ` went down ${ago(link.downSince)}`)),
    stale > 0 && line('warn', `The map may be out of date: it has ${count(stale, 'link')} from a feed that is lost`),
    ...some(feeds.filter((feed) => feed.state !== 'Up'), 'feed', (feed) => line('warn', `Feed ${feed.name} is ${feed.state.toLowerCase()}`, feed.error && `: ${feed.error}`)),
    ...some(peers.filter((peer) => !inSync(peer)), 'router',
      (peer) => line(toneOf(syncState(peer)), routerLink(peer.id), ` is ${syncState(peer).toLowerCase()}`, peer.lastError && `: ${peer.lastError.message}`)),
    ...some(routers.filter((router) => !router.id), 'PCCPeer', (router) => line('warn', `PCCPeer ${router.pccPeer} has not connected`)),
    ...some(intents.filter((intent) => intent.phase !== 'Installed' || intent.headEndAway), 'intent',
      (intent) => line('warn', 'Intent ', lspLink(intent), `: ${intent.message || intent.phase}`)),
    ...some(running.flatMap((instance) => instance.refusals ?? []), 'refusal', ({id, reason, time}) => line('warn', `${id} was refused ${ago(time)}: ${reason}`)),
  ].filter(Boolean);
  return lines.length > 0 ? [el('ul', {class: 'lines'}, lines)] : [];
}

function busiest() {
  const links = cluster.map.links.map((link) => ({link, load: Math.max(...loads(link))})).filter(({load}) => load > 0);
  return table(['Link', 'Booked'], links.sort((a, b) => b.load - a.load).slice(0, 5), ({link, load}) => [linkLink(link), loadBar(load, 1)]);
}

function relays() {
  const behind = groupBy(cluster.peers.filter((peer) => peer.relay), (peer) => peer.relay?.name ?? '');
  return table(['Relay', 'In sync', 'Last sync', 'Saved'], [...behind], ([name, peers]) => {
    const latest = peers.flatMap((peer) => peer.lastSync ?? []).sort((a, b) => Date.parse(b.time) - Date.parse(a.time))[0];
    return [el('a', {href: to('routers', {match: name})}, name), `${peers.filter(inSync).length} / ${peers.length}`,
      [badge(latest?.mode), ' ', ago(latest?.time)], number(sum(peers, saved))];
  });
}
