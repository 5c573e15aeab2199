// Paints the map. Each half of a link has the colour of the load that leaves that end.

import {cluster, inSync, linkOf, loadTone, loads} from '../cluster.js';
import {percent} from '../format.js';
import {camera, isVisible, toScreen} from './camera.js';
import {linkWidth, nodeRadius, shapeOf} from './geometry.js';
import {Pen} from './pen.js';

/** @import {MapLink, MapNode, Marks, Share} from '../types.js' */

/** The opacity of what a route does not touch. */
const faint = 0.3;
/** Below this scale only marked nodes and hubs have names. */
const crowded = 42;
const maxCrowdedNames = 40;
const maxNames = 400;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Marks} marks
 * @param {{node?: MapNode, link?: MapLink}} hovered
 */
export function paint(context, marks, hovered) {
  const pen = new Pen(context);
  const route = marks.route ?? [];
  const opacity = route.length > 0 ? faint : 1;
  const chosen = new Set([...(marks.links ?? []), hovered.link?.key]);
  const failed = new Set(marks.failedLinks);
  const down = cluster.map.links.filter((link) => link.downSince || failed.has(link.key));
  for (const link of cluster.map.links) paintLink(pen, link, {chosen: chosen.has(link.key), failed: failed.has(link.key), booked: marks.booked?.get(link.key), opacity});
  for (const share of route) paintShare(pen, share);

  const named = new Set([...(marks.nodes ?? []), ...(marks.failedNodes ?? []), hovered.node?.name, ...route.flatMap(({from, to}) => [from, to])]);
  for (const link of cluster.map.links) if (chosen.has(link.key) || failed.has(link.key)) named.add(link.a).add(link.b);
  const visible = cluster.map.nodes.filter((node) => isVisible(toScreen(node), -20));
  const away = awayNodes();
  for (const node of visible) paintNode(pen, node, marks, away.has(node.name), named.has(node.name) ? 1 : Math.sqrt(opacity));
  for (const link of down.slice(0, maxNames)) pen.cross(shapeOf(link).middle);
  if (camera.scale < crowded) reserveBusyLinks(pen);
  paintNames(pen, visible, named, Math.sqrt(opacity));
  for (const share of route) {
    const link = linkOf(share);
    if (!link || share.fraction > 0.999 || camera.scale < crowded) continue;
    const {a, middle, b} = shapeOf(link);
    pen.label(percent(share.fraction), middle, 4, {colour: 'route', bold: true, size: 11, lines: [a, b]});
  }
}

/**
 * @param {Pen} pen
 * @param {MapLink} link
 * @param {{chosen: boolean, failed: boolean, booked?: number[], opacity: number}} look
 */
function paintLink(pen, link, {chosen, failed, booked = link.booked, opacity}) {
  const {a, middle, b} = shapeOf(link);
  const width = linkWidth();
  if (Math.max(a.x, b.x) < 0 || Math.max(a.y, b.y) < 0 || Math.min(a.x, b.x) > camera.width || Math.min(a.y, b.y) > camera.height) return;
  if (chosen) pen.line([a, middle, b], 'route', width + 9, {opacity: 0.25});
  if (cluster.inMaintenance.links.has(link.key)) pen.line([a, middle, b], 'maintenance', width + 8, {opacity: 0.45});
  if (link.downSince || failed) {
    pen.line([a, middle, b], 'down', Math.max(1.5, 0.7 * width), {dashes: [5, 6]});
    return;
  }
  const dashes = link.stale ? [0.1, 2.2 * width + 1] : [];
  const tones = loads(link, booked).map((load, i) => loadTone(load, booked[i]));
  // Busy links stand out however far the map is zoomed out.
  const half = (/** @type {string} */ tone) => ({idle: 0.8 * width, high: Math.max(2.5, 1.2 * width), full: Math.max(4, 1.4 * width)})[tone] ?? width;
  if (tones[0] === tones[1]) {
    pen.line([a, middle, b], tones[0], half(tones[0]), {opacity, dashes});
  } else {
    [a, b].forEach((end, i) => pen.line([end, middle], tones[i], half(tones[i]), {opacity, dashes}));
  }
}

/**
 * @param {Pen} pen
 * @param {Share} share
 */
function paintShare(pen, share) {
  const link = linkOf(share);
  if (!link) return;
  const {a, middle, b} = shapeOf(link);
  const [from, to] = link.a === share.from ? [a, b] : [b, a];
  pen.line([from, middle, to], 'route', 1.5 + 3 * share.fraction);
  if (Math.hypot(to.x - from.x, to.y - from.y) > 28) {
    pen.arrow(middle, Math.atan2(to.y - from.y, to.x - from.x), 6);
    pen.reserve(middle, 8, 8);
  }
}

/**
 * Keeps names off the amber and red links. On a crowded map, one name would hide a whole link.
 * @param {Pen} pen
 */
function reserveBusyLinks(pen) {
  for (const link of cluster.map.links.filter((each) => ['high', 'full'].includes(loadTone(Math.max(...loads(each)), 1)))) {
    const {a, b} = shapeOf(link);
    for (const along of [0.25, 0.5, 0.75]) pen.reserve({x: a.x + along * (b.x - a.x), y: a.y + along * (b.y - a.y)}, 4, 4);
  }
}

/** Returns the names of the nodes whose router is not in sync, or has never connected. */
function awayNodes() {
  const synced = new Set(cluster.peers.filter(inSync).map((peer) => peer.id));
  const present = new Set(cluster.routers.filter((router) => synced.has(router.id ?? '')).map((router) => router.node));
  return new Set(cluster.routers.map((router) => router.node).filter((node) => !present.has(node)));
}

/**
 * @param {Pen} pen
 * @param {MapNode} node
 * @param {Marks} marks
 * @param {boolean} away
 * @param {number} opacity
 */
function paintNode(pen, node, marks, away, opacity) {
  const [at, radius] = [toScreen(node), nodeRadius()];
  if (marks.nodes?.includes(node.name)) pen.disc(at, radius + 8, 'route', 0.25);
  if (cluster.inMaintenance.nodes.has(node.name)) pen.disc(at, radius + 7, 'maintenance', 0.45);
  if (node.downSince || marks.failedNodes?.includes(node.name)) {
    pen.cross(at);
    return;
  }
  if (radius > 3) pen.disc(at, radius + 1.5, 'ground');
  pen.disc(at, radius, away ? 'high' : node.stale ? 'idle' : 'node', opacity);
  if (radius > 3) {
    pen.disc(at, 0.42 * radius, 'surface');
    pen.reserve(at, 1.4 * radius, 1.4 * radius);
  }
}

/**
 * Names the marked nodes first, then those with the most links, for as long as there is room.
 * @param {Pen} pen
 * @param {MapNode[]} nodes
 * @param {Set<string | undefined>} marked
 * @param {number} opacity
 */
function paintNames(pen, nodes, marked, opacity) {
  const rank = (/** @type {MapNode} */ node) => (marked.has(node.name) ? 1e6 : 0) + (cluster.linksAt.get(node.name)?.length ?? 0);
  const dense = camera.scale < crowded && nodes.length > 4 * maxCrowdedNames;
  for (const node of nodes.sort((a, b) => rank(b) - rank(a)).slice(0, marked.size + (dense ? maxCrowdedNames : maxNames))) {
    const bold = marked.has(node.name);
    const lines = (cluster.linksAt.get(node.name) ?? []).slice(0, 12).map((link) => shapeOf(link)[link.a === node.name ? 'b' : 'a']);
    const style = {bold, lines, size: camera.scale > 200 ? 14 : 12, opacity: bold ? 1 : opacity, padding: dense && !bold ? 14 : 0};
    pen.label(node.name.slice(0, 40), toScreen(node), nodeRadius(), style);
  }
}
