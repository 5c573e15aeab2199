// What is known of the cluster, and the calls that refresh it.

/** @import {Feed, Instance, Intent, Maintenance, MapLink, MapNode, NetworkMap, Outage, PCE, Peer, Router, Share} from './types.js' */

export const cluster = {
  /** @type {NetworkMap} */ map: {title: '', layout: 0, nodes: [], links: []},
  /** @type {Map<string, MapNode>} */ nodes: new Map(),
  /** @type {Map<string, MapLink[]>} The links at each node. */ linksAt: new Map(),
  /** @type {Peer[]} */ peers: [],
  /** @type {Router[]} */ routers: [],
  /** @type {Instance[]} */ instances: [],
  /** @type {Intent[]} */ intents: [],
  /** @type {Feed[]} */ feeds: [],
  /** @type {PCE[]} */ pces: [],
  /** @type {Maintenance[]} */ maintenances: [],
  /** The names of the nodes, and the keys of the links, that are in maintenance. */
  inMaintenance: {nodes: new Set(), links: new Set()},
};

/**
 * Calls a route of the server. A failure has the HTTP status as its cause.
 * @param {string} route
 * @param {URLSearchParams | Record<string, string>} [params]
 * @returns {Promise<any>}
 */
export async function get(route, params = {}) {
  const response = await fetch(`api/${route}?${new URLSearchParams(params)}`).catch(() => {
    throw new Error('the program that serves this page has stopped');
  });
  const answer = await response.json().catch(() => ({error: response.statusText}));
  if (!response.ok) throw new Error(answer.error, {cause: response.status});
  return answer;
}

/**
 * Returns a route's list. An older pcepd lacks some routes.
 * @param {string} route
 * @returns {Promise<any[]>}
 */
const list = (route) => get(route).then((answer) => answer[route] ?? [], (error) => (error.cause === 404 ? [] : Promise.reject(error)));

export async function refreshMap() {
  /** @type {NetworkMap} */
  const map = await get('map');
  cluster.nodes = new Map(map.nodes.map((node) => [node.name, node]));
  map.links = map.links.filter((link) => cluster.nodes.has(link.a) && cluster.nodes.has(link.b));
  cluster.map = map;
  cluster.linksAt = new Map(map.nodes.map((node) => [node.name, []]));
  for (const link of map.links) {
    cluster.linksAt.get(link.a)?.push(link);
    cluster.linksAt.get(link.b)?.push(link);
  }
}

export async function refreshSessions() {
  const [peers, instances, routers] = await Promise.all([list('peers'), list('instances'), list('routers')]);
  const [intents, feeds, pces, maintenances] = await Promise.all([list('intents'), list('feeds'), list('pces'), list('maintenances')]);
  Object.assign(cluster, {peers, instances, routers, intents, feeds, pces, maintenances});
  const outages = cluster.maintenances.filter(({phase}) => phase !== 'Scheduled' && phase !== 'Ended').map(({outage}) => outage);
  cluster.inMaintenance = {nodes: new Set(outages.flatMap(({nodes}) => nodes ?? [])), links: new Set(outages.flatMap(linksOut).map(({key}) => key))};
}

/**
 * Returns the links that an outage takes out, those of its nodes too.
 * @param {Outage} outage
 */
export const linksOut = ({nodes = [], links = [], interfaces = [], srlgs = []}) => cluster.map.links.filter((link) =>
  nodes.includes(link.a) || nodes.includes(link.b) || links.some((ends) => ends.includes(link.a) && ends.includes(link.b)) ||
  interfaces.some((address) => address === link.aAddress || address === link.bAddress) ||
  srlgs.some((srlg) => link.srlgs?.includes(srlg) || link.reverse?.srlgs?.includes(srlg)));

/**
 * @param {string} a
 * @param {string} b
 */
export const linksBetween = (a, b) => (cluster.linksAt.get(a) ?? []).filter((link) => (link.a === a ? link.b : link.a) === b);

/**
 * Returns a link as forms and filters name it: by its ends, or among parallel links by an interface.
 * @param {MapLink} link
 */
export const nameOf = (link) => (linksBetween(link.a, link.b).length > 1 && link.aAddress) || `${link.a},${link.b}`;

/**
 * Returns the link that carries a share of a route. The index may be of a newer topology than the map's.
 * @param {Share} share
 * @returns {MapLink | undefined}
 */
export function linkOf(share) {
  const links = linksBetween(share.from, share.to);
  return links.find((link) => link.index === share.link) ?? links[0];
}

/**
 * Returns the share that is booked from a to b, and from b to a. It is 0 where there is no limit.
 * @param {MapLink} link
 * @param {number[]} [booked]
 */
export const loads = (link, booked = link.booked) =>
  [link, link.reverse ?? link].map(({bandwidth}, i) => (bandwidth === undefined ? 0 : booked[i] / Math.max(1, bandwidth)));

/**
 * Returns the name of the colour for a load.
 * @param {number} load
 * @param {number} booked
 */
export const loadTone = (load, booked) => (booked === 0 ? 'idle' : load < 0.5 ? 'low' : load < 0.9 ? 'high' : 'full');

/** @param {{session: string, sync: string}} peer */
export const inSync = (peer) => peer.session === 'Up' && peer.sync === 'Synced';

/**
 * Returns how many more reports a full sync would take than the last one did.
 * @param {{lspCount: number, lastSync?: import('./types.js').Sync}} peer
 */
export const saved = ({lspCount, lastSync}) => (lastSync && lastSync.mode !== 'Full' ? Math.max(0, lspCount - lastSync.reports) : 0);

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} value
 */
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => string} key
 * @returns {Map<string, T[]>}
 */
export function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) (groups.get(key(item)) ?? groups.set(key(item), []).get(key(item))).push(item);
  return groups;
}
