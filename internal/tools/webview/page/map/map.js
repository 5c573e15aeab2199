// The canvas: panning, zooming and choosing.

import {cluster, nameOf} from '../cluster.js';
import {byID, to} from '../dom.js';
import {camera, fit, isVisible, pan, toScreen, zoom} from './camera.js';
import {pick} from './geometry.js';
import {paint} from './paint.js';

/** @import {Marks} from '../types.js' */

const canvas = /** @type {HTMLCanvasElement} */ (byID('map'));
/** The scales at which a small network is shown, and at which every name has room. */
const [wholeScale, readableScale] = [420, 70];

/** @type {Marks} */
let marks = {};
/** @type {ReturnType<typeof pick>} */
let hovered = {};
let layout = 0;
/** Until the user moves the map, it follows the window's size. */
let fitted = true;
let scheduled = false;

function repaint() {
  if (scheduled) return;
  scheduled = true;
  requestAnimationFrame(() => {
    scheduled = false;
    // Setting the size also clears the canvas.
    [canvas.width, canvas.height] = [camera.width * devicePixelRatio, camera.height * devicePixelRatio];
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    context.scale(devicePixelRatio, devicePixelRatio);
    paint(context, marks, hovered);
  });
}

function showAll() {
  fit(cluster.map.nodes, wholeScale);
  fitted = true;
  repaint();
}

/** @param {() => void} change a change of the camera */
function move(change) {
  change();
  fitted = false;
  repaint();
}

export function mapChanged() {
  if (layout !== cluster.map.layout && fitted) showAll();
  layout = cluster.map.layout;
  repaint();
}

/**
 * @param {Marks} wanted
 * @param {boolean} reveal moves the map, if what is marked cannot be seen well
 */
export function mark(wanted, reveal) {
  marks = wanted;
  const links = cluster.map.links.filter((link) => wanted.links?.includes(link.key));
  const names = [...(wanted.nodes ?? []), ...links.flatMap(({a, b}) => [a, b]), ...(wanted.route ?? []).flatMap((share) => [share.from, share.to])];
  const points = names.flatMap((name) => cluster.nodes.get(name) ?? []);
  if (reveal && points.length > 0 && (camera.scale < readableScale / 2 || !points.every((p) => isVisible(toScreen(p), 30)))) {
    move(() => fit(points, Math.max(camera.scale, readableScale)));
  }
  repaint();
}

/** @param {MouseEvent} event */
const pointOf = (event) => ({x: event.offsetX, y: event.offsetY});

function followPointer() {
  /** @type {{x: number, y: number} | undefined} */
  let grabbed;
  let dragged = false;
  canvas.addEventListener('pointerdown', (event) => {
    [grabbed, dragged] = [pointOf(event), false];
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener('lostpointercapture', () => (grabbed = undefined));
  canvas.addEventListener('pointermove', (event) => {
    const p = pointOf(event);
    if (grabbed) {
      const [dx, dy] = [p.x - grabbed.x, p.y - grabbed.y];
      dragged ||= Math.hypot(dx, dy) > 4;
      if (!dragged) return;
      grabbed = p;
      move(() => pan(dx, dy));
      return;
    }
    const under = pick(p);
    if (under.node === hovered.node && under.link === hovered.link) return;
    hovered = under;
    canvas.classList.toggle('pointing', Boolean(under.node ?? under.link));
    repaint();
  });
  canvas.addEventListener('pointerleave', () => {
    hovered = {};
    repaint();
  });
  canvas.addEventListener('click', (event) => {
    if (!dragged) choose(pick(pointOf(event)));
  });
  canvas.addEventListener('wheel', (event) => {
    event.preventDefault();
    move(() => zoom(Math.exp(-event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 0.002 : 0.05)), pointOf(event)));
  }, {passive: false});
}

/**
 * Opens a node or a link. While a path or a failure is being tried, a click fills in that form instead.
 * @param {ReturnType<typeof pick>} chosen
 */
function choose({node, link}) {
  const [view, query] = location.hash.slice(1).split('?');
  const params = Object.fromEntries(new URLSearchParams(query));
  if (view === 'path' && node) {
    location.hash = to('path', params.from && !params.to ? {...params, to: node.name} : {...params, from: node.name, to: ''});
  } else if (node) {
    location.hash = view === 'whatif' ? to('whatif', {node: node.name}) : to('node', {name: node.name});
  } else if (link) {
    location.hash = view === 'whatif' ? to('whatif', {link: nameOf(link)}) : to('link', {key: link.key});
  }
}

export function startMap() {
  new ResizeObserver(() => {
    Object.assign(camera, {width: canvas.clientWidth, height: canvas.clientHeight});
    if (fitted) showAll();
    repaint();
  }).observe(canvas);
  followPointer();
  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => pan(80, 0), ArrowRight: () => pan(-80, 0), ArrowUp: () => pan(0, 80), ArrowDown: () => pan(0, -80),
    '+': () => zoom(1.5), '-': () => zoom(1 / 1.5),
  };
  canvas.addEventListener('keydown', ({key}) => keys[key] && move(keys[key]));
  byID('zoom-in').addEventListener('click', () => move(keys['+']));
  byID('zoom-out').addEventListener('click', () => move(keys['-']));
  byID('zoom-fit').addEventListener('click', showAll);
}
