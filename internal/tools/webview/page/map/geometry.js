// Where nodes and links are on the screen, and what is under the pointer.

import {cluster, linksBetween} from '../cluster.js';
import {camera, toScreen} from './camera.js';

/** @import {MapLink, MapNode} from '../types.js' */
/** @import {Point} from './camera.js' */

/** Sizes in pixels, which grow as the map is zoomed in. */
export const nodeRadius = () => Math.min(11, Math.max(1.6, camera.scale / 11));
export const linkWidth = () => Math.min(4.5, Math.max(0.9, camera.scale / 24));

/** @type {WeakMap<MapLink, number>} */
const lanes = new WeakMap();

/**
 * Returns a link's place beside its parallel links, where 0 is the straight line from a to b.
 * @param {MapLink} link
 */
function lane(link) {
  if (!lanes.has(link)) {
    const parallel = linksBetween(link.a, link.b).sort((x, y) => x.key.localeCompare(y.key));
    parallel.forEach((each, i) => lanes.set(each, (i - (parallel.length - 1) / 2) * (each.a < each.b ? 1 : -1)));
  }
  return lanes.get(link) ?? 0;
}

/**
 * Returns a link's ends, and the point between them at which it bends.
 * @param {MapLink} link
 */
export function shapeOf(link) {
  const [a, b] = [link.a, link.b].map((name) => toScreen(/** @type {MapNode} */ (cluster.nodes.get(name))));
  const aside = (lane(link) * 3.5 * linkWidth()) / (Math.hypot(b.x - a.x, b.y - a.y) || 1);
  return {a, b, middle: {x: (a.x + b.x) / 2 - aside * (b.y - a.y), y: (a.y + b.y) / 2 + aside * (b.x - a.x)}};
}

/**
 * @param {Point} p
 * @param {Point} from
 * @param {Point} to
 */
function distanceToLine(p, from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = Math.min(1, Math.max(0, ((p.x - from.x) * dx + (p.y - from.y) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(from.x + along * dx - p.x, from.y + along * dy - p.y);
}

/**
 * @template T
 * @param {T[]} items
 * @param {number} reach
 * @param {(item: T) => number} distance
 */
function nearest(items, reach, distance) {
  let best;
  for (const item of items) {
    const d = distance(item);
    if (d < reach) [best, reach] = [item, d];
  }
  return best;
}

/**
 * @param {Point} p
 * @returns {{node?: MapNode, link?: MapLink}}
 */
export function pick(p) {
  const node = nearest(cluster.map.nodes, nodeRadius() + 4, (each) => {
    const {x, y} = toScreen(each);
    return Math.hypot(x - p.x, y - p.y);
  });
  if (node) return {node};
  return {
    link: nearest(cluster.map.links, 7, (each) => {
      const {a, middle, b} = shapeOf(each);
      return Math.min(distanceToLine(p, a, middle), distanceToLine(p, middle, b));
    }),
  };
}
