// Which part of the map is on the screen.

/** @typedef {{x: number, y: number}} Point */

/** The point of the map at the screen's centre, the pixels of a typical link, and the screen's size. */
export const camera = {x: 0, y: 0, scale: 100, width: 1, height: 1};

const minScale = 0.5;
const maxScale = 1500;
/** Pixels left free round a fitted map, for names and controls. */
const margin = 80;

/** @param {Point} p */
export const toScreen = (p) => ({x: (p.x - camera.x) * camera.scale + camera.width / 2, y: (p.y - camera.y) * camera.scale + camera.height / 2});

/**
 * @param {Point} p on the screen
 * @param {number} [inset]
 */
export const isVisible = (p, inset = 0) => p.x > inset && p.y > inset && p.x < camera.width - inset && p.y < camera.height - inset;

/**
 * @param {number} dx
 * @param {number} dy
 */
export function pan(dx, dy) {
  camera.x -= dx / camera.scale;
  camera.y -= dy / camera.scale;
}

/**
 * @param {number} factor
 * @param {Point} [fixed] the point of the screen that stays where it is
 */
export function zoom(factor, fixed = {x: camera.width / 2, y: camera.height / 2}) {
  const [dx, dy] = [fixed.x - camera.width / 2, fixed.y - camera.height / 2];
  pan(-dx, -dy);
  camera.scale = Math.min(maxScale, Math.max(minScale, camera.scale * factor));
  pan(dx, dy);
}

/**
 * @param {Point[]} points
 * @param {number} closest the largest scale to use
 */
export function fit(points, closest) {
  if (points.length === 0) return;
  let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const {x, y} of points) [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), Math.max(bottom, y)];
  const scale = Math.min((camera.width - 2 * margin) / (right - left), (camera.height - 2 * margin) / (bottom - top), closest);
  Object.assign(camera, {x: (left + right) / 2, y: (top + bottom) / 2, scale: Math.max(minScale, scale || closest)});
}
