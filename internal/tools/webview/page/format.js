// Numbers and times as text.

/** @param {number} n */
export const number = (n) => n.toLocaleString('en');

/**
 * @param {number} n
 * @param {string} noun
 */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? '' : 's'}`;

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @type {Record<string, number>} */
const prefixes = {T: 1e12, G: 1e9, M: 1e6, k: 1e3, '': 1};

/** @param {number} n bit/s */
export function bits(n) {
  const [prefix, scale] = Object.entries(prefixes).find(([, scale]) => n >= scale * 0.9995) ?? ['', 1];
  return `${Number((n / scale).toPrecision(3))}${prefix}`;
}

/**
 * Reads bit/s, such as 10G.
 * @param {string} text
 */
export function parseBits(text) {
  const match = /^\s*(\d+(?:\.\d+)?)\s*([kmgt])(?:bps|b\/s|bit\/s)?\s*$/i.exec(text);
  if (!match) throw new Error(`The bandwidth "${text}" is not a number with its unit, such as 10G or 500M.`);
  return Math.round(Number(match[1]) * (prefixes[match[2].toUpperCase()] ?? prefixes.k));
}

/** @param {number | undefined} nanoseconds */
export const delay = (nanoseconds) => (nanoseconds ? `${Number((nanoseconds / 1e6).toPrecision(3))} ms` : '');

/** @param {string | undefined} time */
export function ago(time) {
  if (!time) return '';
  const seconds = Math.max(0, (Date.now() - Date.parse(time)) / 1000);
  if (seconds < 120) return `${Math.floor(seconds)} s ago`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min ago`;
  return seconds < 172800 ? `${Math.floor(seconds / 3600)} h ago` : `${Math.floor(seconds / 86400)} days ago`;
}

/** @param {Date} time */
export const clock = (time) => time.toLocaleTimeString('en-GB');

/**
 * Turns a reason such as PathBroken into "Path broken".
 * @param {string} reason
 */
export const words = (reason) => reason.replace(/([a-z])([A-Z])(?=([a-z])?)/g, (_, end, start, next) => `${end} ${next ? start.toLowerCase() : start}`);

/** @param {number | undefined} mask */
export const affinities = (mask) => [...Array(32).keys()].filter((bit) => ((mask ?? 0) >>> bit) & 1).join(', ');

/** @param {import('./types.js').Costs} c */
export const costs = (c) => [`IGP ${number(c.igp ?? 0)}`, `TE ${number(c.te ?? 0)}`, delay(c.delay), count(c.hops ?? 0, 'hop')].filter(Boolean).join(' · ');
