// Turns the differences between two refreshes into a list of what happened.

import {cluster, groupBy, inSync, saved, sum} from './cluster.js';
import {count, number} from './format.js';

/** @import {Peer} from './types.js' */
/** @typedef {{time: Date, tone: string, text: string}} Activity */

const maxEvents = 100;
/** More changes of one kind than this, at once, are shown as a count. */
const maxNamed = 3;

/** @type {Activity[]} Newest first. */
export const events = [];

/** @type {typeof cluster | undefined} */
let before;

/** @type {Map<string, Peer>} Each router as it was when it was last seen in sync. */
let lastInSync = new Map();

export function noteChanges() {
  const now = {...cluster};
  if (before) {
    noteLinks(before, now);
    noteInstances(before, now);
    noteRouters(before.peers, now.peers);
  }
  before = now;
  lastInSync = new Map(now.peers.map((peer) => [peer.id, inSync(peer) ? peer : lastInSync.get(peer.id) ?? peer]));
}

/**
 * @param {string} tone
 * @param {string} text
 */
function note(tone, text) {
  events.unshift({time: new Date(), tone, text});
  events.length = Math.min(events.length, maxEvents);
}

/**
 * @param {string[]} names
 * @param {string} noun
 */
const subject = (names, noun) => (names.length > maxNamed ? count(names.length, noun) : names.join(', '));

/**
 * @param {typeof cluster} old
 * @param {typeof cluster} now
 */
function noteLinks(old, now) {
  const wasDown = new Map(old.map.links.map((link) => [link.key, Boolean(link.downSince)]));
  for (const down of [true, false]) {
    const names = now.map.links.filter((link) => Boolean(link.downSince) === down && wasDown.get(link.key) === !down).map(({a, b}) => `${a} – ${b}`);
    if (names.length > 0) note(down ? 'bad' : 'good', `${subject(names, 'link')} ${down ? 'went down' : 'came back'}`);
  }
  for (const feed of now.feeds) {
    if (old.feeds.some(({name, state}) => name === feed.name && state !== feed.state)) {
      note(feed.state === 'Up' ? 'good' : 'warn', `Feed ${feed.name} is ${feed.state.toLowerCase()}`);
    }
  }
}

/**
 * @param {typeof cluster} old
 * @param {typeof cluster} now
 */
function noteInstances(old, now) {
  for (const {name} of old.instances) {
    if (!now.instances.some((instance) => instance.name === name)) note('bad', `Instance ${name} is gone`);
  }
  for (const {name, started} of now.instances) {
    if (!old.instances.some((instance) => instance.name === name && instance.started === started)) note('good', `Instance ${name} started`);
  }
  for (const pce of now.pces) {
    if (old.pces.some(({id, session}) => id === pce.id && session !== pce.session)) {
      note(pce.session === 'Up' ? 'good' : 'bad', `The session with PCE ${pce.name} is ${pce.session.toLowerCase()}`);
    }
  }
}

/**
 * @param {Peer[]} old
 * @param {Peer[]} now
 */
function noteRouters(old, now) {
  const earlier = new Map(old.map((peer) => [peer.id, peer]));
  const lost = now.filter((peer) => peer.session === 'Down' && earlier.get(peer.id)?.session === 'Up');
  if (lost.length > 0) note('bad', `${subject(lost.map((peer) => peer.id), 'router')} lost the session`);

  const synced = now.filter((peer) => !peer.via && peer.lastSync && peer.lastSync.time !== lastInSync.get(peer.id)?.lastSync?.time && inSync(peer));
  for (const [from, peers] of groupBy(synced, (peer) => lastInSync.get(peer.id)?.instance ?? '')) {
    const onto = [...new Set(peers.map((peer) => peer.instance))].sort().join(' and ');
    const modes = [...groupBy(peers, (peer) => peer.lastSync?.mode ?? '')].map(([mode, some]) => `${number(some.length)} ${mode.toLowerCase()}`);
    const move = from && from !== onto ? `moved from ${from} to ${onto}` : `synchronized with ${onto}`;
    const reports = `${count(sum(peers, (peer) => peer.lastSync?.reports ?? 0), 'report')} sent, ${number(sum(peers, saved))} saved`;
    note('info', `${subject(peers.map((peer) => peer.id), 'router')} ${move}: ${modes.join(', ')}; ${reports}`);
  }
}
