// Keeps the map and the panel current. The address's fragment says which view the panel shows.

import {cluster, inSync, refreshMap, refreshSessions, saved, sum} from './cluster.js';
import {byID, el, to, update} from './dom.js';
import {events, noteChanges} from './events.js';
import {number} from './format.js';
import {mark, mapChanged, startMap} from './map/map.js';
import {startSearch} from './search.js';
import {link} from './views/link.js';
import {lsp} from './views/lsp.js';
import {lsps} from './views/lsps.js';
import {maintenance} from './views/maintenance.js';
import {node} from './views/node.js';
import {activity, overview} from './views/overview.js';
import {callout} from './views/parts.js';
import {path} from './views/path.js';
import {router, routers} from './views/routers.js';
import {whatif} from './views/whatif.js';

/** @type {Map<string, import('./types.js').View>} */
const views = new Map(Object.entries({overview, activity, routers, router, lsps, lsp, link, node, path, whatif, maintenance}));

const refreshMilliseconds = 1000;

/**
 * Repeats a task while the page is visible. A slow task waits longer, so that a large cluster is kept busy for a fifth of the time at most.
 * @param {() => Promise<void>} task
 */
async function repeat(task) {
  for (;;) {
    const began = performance.now();
    if (!document.hidden) await task();
    await new Promise((wake) => setTimeout(wake, Math.min(30_000, Math.max(refreshMilliseconds, 4 * (performance.now() - began)))));
  }
}

async function refresh() {
  const results = await Promise.allSettled([refreshMap().then(mapChanged), refreshSessions()]);
  const failure = results.find((result) => result.status === 'rejected');
  const seen = events[0];
  if (!failure) noteChanges();
  showHeader(failure?.reason.message);
  if (events[0] !== seen && !byID('panel').querySelector('form')) await showPanel();
}

/** @param {string | undefined} failure */
function showHeader(failure) {
  const {map, peers, instances} = cluster;
  const up = map.links.filter((each) => !each.downSince).length;
  const synced = peers.filter(inSync).length;
  /** @type {(value: string, title: string, bad?: boolean) => HTMLElement} */
  const total = (value, title, bad = false) => el('div', {class: bad && 'bad'}, el('b', {}, value), title);
  update(byID('totals'), [
    total(number(map.nodes.filter((each) => !each.downSince).length), 'nodes'),
    total(`${number(up)} / ${number(map.links.length)}`, 'links up', up < map.links.length),
    total(`${number(synced)} / ${number(peers.length)}`, 'routers in sync', synced < peers.length),
    total(number(sum(peers, (peer) => peer.lspCount)), 'LSPs'),
    total(number(instances.length), 'instances'),
    total(number(sum([...peers.filter((peer) => !peer.via), ...cluster.pces], saved)), 'reports saved in the last syncs'),
  ]);
  document.title = byID('title').textContent = map.title ? `PCE · ${map.title}` : 'PCE';
  Object.assign(byID('live'), {textContent: failure ? 'Not live' : 'Live', className: failure ? 'bad' : 'good'});
  const empty = map.nodes.length === 0 ? 'The cluster has no topology. Declare a Topology, or a TopologyFeed.' : '';
  byID('notice').textContent = failure ? `The view cannot be refreshed: ${failure}` : empty;
  update(byID('node-names'), map.nodes.slice(0, 2000).map((each) => el('option', {value: each.name})));
}

/** The fragment that the panel shows, and the number of the latest call of showPanel. */
let shown = /** @type {string | undefined} */ (undefined);
let latest = 0;

async function showPanel() {
  const {hash} = location;
  const call = ++latest;
  const [name, query] = hash.slice(1).split('?');
  /** @type {import('./types.js').Rendered} */
  let rendered;
  try {
    rendered = await (views.get(name) ?? overview)(new URLSearchParams(query));
  } catch (error) {
    rendered = {content: [callout('bad', /** @type {Error} */ (error).message)]};
  }
  const isNew = hash !== shown;
  if (hash !== location.hash || (call !== latest && !isNew)) return;
  if (isNew) byID('panel').replaceChildren();
  shown = hash;
  update(byID('panel'), rendered.content);
  mark(rendered.marks ?? {}, isNew);
  for (const tab of document.querySelectorAll('nav a')) {
    tab.ariaCurrent = String(tab.getAttribute('href')?.startsWith(`#${name || 'overview'}`));
  }
}

addEventListener('hashchange', showPanel);
addEventListener('submit', (event) => {
  event.preventDefault();
  const form = /** @type {HTMLFormElement} */ (event.target);
  const filled = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]).filter(([, value]) => value !== '');
  location.hash = to(form.dataset.view ?? '', Object.fromEntries(filled));
});
startMap();
startSearch();
await refresh();
repeat(refresh);
repeat(showPanel);
