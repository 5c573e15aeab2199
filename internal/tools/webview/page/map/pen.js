// Drawing on the canvas, in the style sheet's colours.

/** @import {Point} from './camera.js' */

export class Pen {
  #colours = new Map();
  /** @type {Set<number>} The cells of a coarse grid that already have text. */
  #taken = new Set();

  /** @param {CanvasRenderingContext2D} context */
  constructor(context) {
    this.context = Object.assign(context, {lineCap: 'round', lineJoin: 'round', textAlign: 'center', textBaseline: 'middle'});
  }

  /** @param {string} name a colour's name in frame.css */
  colour(name) {
    if (!this.#colours.has(name)) this.#colours.set(name, getComputedStyle(document.body).getPropertyValue(`--${name}`));
    return this.#colours.get(name);
  }

  /**
   * @param {Point[]} points
   * @param {string} colour
   * @param {number} width
   * @param {{opacity?: number, dashes?: number[]}} [style]
   */
  line(points, colour, width, {opacity = 1, dashes = []} = {}) {
    const c = Object.assign(this.context, {strokeStyle: this.colour(colour), lineWidth: width, globalAlpha: opacity});
    c.setLineDash(dashes);
    c.beginPath();
    for (const {x, y} of points) c.lineTo(x, y);
    c.stroke();
  }

  /**
   * @param {Point} at
   * @param {number} radius
   * @param {string} colour
   * @param {number} [opacity]
   */
  disc(at, radius, colour, opacity = 1) {
    const c = Object.assign(this.context, {fillStyle: this.colour(colour), globalAlpha: opacity});
    c.beginPath();
    c.arc(at.x, at.y, radius, 0, 2 * Math.PI);
    c.fill();
  }

  /**
   * Marks something as failed.
   * @param {Point} at
   */
  cross(at) {
    this.disc(at, 9, 'surface');
    this.disc(at, 7.5, 'down');
    for (const side of [-2.6, 2.6]) this.line([{x: at.x - 2.6, y: at.y - side}, {x: at.x + 2.6, y: at.y + side}], 'surface', 1.8);
    this.reserve(at, 16, 16);
  }

  /**
   * @param {Point} at
   * @param {number} angle
   * @param {number} size
   */
  arrow(at, angle, size) {
    const corner = (/** @type {number} */ turn) => ({x: at.x + size * Math.cos(angle + turn), y: at.y + size * Math.sin(angle + turn)});
    this.line([corner(2.2), corner(0), corner(-2.2)], 'route', 3);
  }

  /**
   * Keeps later text off a box, and reports whether the box was free. A box that was not stays as it is.
   * @param {Point} centre
   * @param {number} width
   * @param {number} height
   */
  reserve(centre, width, height) {
    const side = 4;
    const cells = [];
    for (let x = Math.round((centre.x - width / 2) / side); x < (centre.x + width / 2) / side; x++) {
      for (let y = Math.round((centre.y - height / 2) / side); y < (centre.y + height / 2) / side; y++) {
        if (this.#taken.has(x * 4096 + y)) return false;
        cells.push(x * 4096 + y);
      }
    }
    for (const cell of cells) this.#taken.add(cell);
    return true;
  }

  /**
   * Writes text beside a point, where it has room and crosses the fewest lines that leave the point. If no side has room, it writes nothing.
   * @param {string} text
   * @param {Point} at
   * @param {number} clearance
   * @param {{colour?: string, bold?: boolean, size?: number, opacity?: number, padding?: number, lines?: Point[]}} style
   */
  label(text, at, clearance, {colour = 'text', bold = false, size = 12, opacity = 1, padding = 0, lines = []}) {
    const c = Object.assign(this.context, {font: `${bold ? 600 : 400} ${size}px system-ui, sans-serif`, globalAlpha: opacity});
    const {width} = c.measureText(text);
    const [across, down] = [clearance + width / 2 + 5, clearance + size / 2 + 4];
    /** @type {(centre: Point) => number} */
    const crossings = (centre) => lines.filter((end) => {
      const length = Math.hypot(end.x - at.x, end.y - at.y);
      return [12, 18, 26, 36, 50].some((along) => along < length && Math.abs(at.x + (end.x - at.x) * along / length - centre.x) < width / 2 + 2 &&
        Math.abs(at.y + (end.y - at.y) * along / length - centre.y) < size / 2 + 2);
    }).length;
    const corners = [[1, -1], [-1, -1], [1, 1], [-1, 1]].map(([x, y]) => [x * (across - 6), y * (down - 3)]);
    const place = [[0, -down], [0, down], [across, 0], [-across, 0], ...corners]
      .map(([dx, dy]) => ({x: at.x + dx, y: at.y + dy}))
      .sort((a, b) => crossings(a) - crossings(b))
      .find((centre) => this.reserve(centre, width + padding, size + padding));
    if (!place) return;
    // Two names that touch would read as one.
    for (const side of [-1, 1]) this.reserve({x: place.x + side * (width / 2 + 10), y: place.y}, 8, size);
    c.setLineDash([]);
    Object.assign(c, {strokeStyle: this.colour('ground'), lineWidth: 4, fillStyle: this.colour(colour)});
    c.strokeText(text, place.x, place.y);
    c.fillText(text, place.x, place.y);
  }
}
