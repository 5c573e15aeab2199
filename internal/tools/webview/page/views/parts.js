// The pieces that views are made of.

import {cluster, loadTone} from '../cluster.js';
import {el, isShown, to} from '../dom.js';
import {bits, number, percent} from '../format.js';

/** @import {Affected, Child, MapLink, Peer} from '../types.js' */

/** A table shows this many rows, and counts the rest. */
const maxRows = 200;

/** @type {Record<string, string>} */
const tones = {
  Up: 'good', Active: 'good', Synced: 'good', Installed: 'good', Drained: 'good', Scheduled: 'info', Ended: 'idle', Skipped: 'good', Delta: 'info', Full: 'plain',
  Down: 'bad', NoPath: 'bad', Rejected: 'bad', Blocked: 'bad', Maintenance: 'maintenance',
};

/** @param {string} state */
export const toneOf = (state) => tones[state] ?? 'warn';

/** @param {string | undefined} state */
export const badge = (state) => state && el('span', {class: `badge ${toneOf(state)}`}, state);

/** @type {(...text: Child[]) => HTMLElement} */
export const muted = (...text) => el('p', {class: 'muted'}, text);

/** @type {(tone: string, ...text: Child[]) => HTMLElement} */
export const callout = (tone, ...text) => el('p', {class: `callout ${tone}`}, text);

/**
 * Returns nothing if there is no content.
 * @type {(title: string, ...content: Child[]) => Child}
 */
export const section = (title, ...content) => content.some(isShown) && el('section', {}, el('h3', {}, title), content);

/**
 * Returns nothing if there are no items.
 * @template T
 * @param {string[]} headings
 * @param {T[]} items
 * @param {(item: T) => (Child | Child[])[]} cells
 */
export function table(headings, items, cells) {
  const rows = items.slice(0, maxRows).map((item) => el('tr', {}, cells(item).map((cell) => el('td', {}, cell))));
  return items.length > 0 && el('div', {},
    el('table', {}, el('tr', {}, headings.map((heading) => el('th', {}, heading))), rows),
    items.length > maxRows && muted(`and ${number(items.length - maxRows)} more`));
}

/**
 * Leaves out the names that have no value.
 * @param {Record<string, Child | Child[]>} values
 */
export const facts = (values) =>
  el('dl', {}, Object.entries(values).filter(([, value]) => isShown(value)).flatMap(([name, value]) => [el('dt', {}, name), el('dd', {}, value)]));

/** @param {Record<string, string | false>} targets addresses by title */
export const actions = (targets) =>
  el('div', {class: 'actions'}, Object.entries(targets).map(([title, href]) => href && el('a', {class: 'button', href}, title)));

/**
 * @param {number} load
 * @param {number} booked
 */
export const loadBar = (load, booked) =>
  el('span', {class: `load ${loadTone(load, booked)}`}, el('progress', {value: load}), load > 0 || booked === 0 ? percent(load) : bits(booked));

/** @param {string} name */
export const nodeLink = (name) => el('a', {href: to('node', {name})}, name);

/** @param {MapLink} link */
export const linkLink = (link) => el('a', {href: to('link', {key: link.key})}, `${link.a} – ${link.b}`);

/** @param {string} id */
export const routerLink = (id) => el('a', {href: to('router', {id})}, id);

/** @param {{peer: string, plspID?: number, name: string}} lsp */
export const lspLink = ({peer, plspID, name}) => (plspID ? el('a', {href: to('lsp', {peer, plspID})}, name || `PLSP-ID ${plspID}`) : name);

/**
 * Returns the node with a router ID, or else the address itself.
 * @param {string | undefined} address
 */
export const nodeName = (address) => (address && cluster.map.nodes.find((node) => node.routerID === address)?.name) || address;

/**
 * Returns one word for a router: how it last synchronized, or else why it is not in sync.
 * @param {Peer} peer
 */
export const syncState = (peer) => (peer.session !== 'Up' ? peer.session : peer.sync !== 'Synced' ? peer.sync : peer.lastSync?.mode ?? peer.sync);

/** @type {Record<string, {title: string, tone: string}>} What a failure or a maintenance does to an LSP, worst first. */
export const fates = {
  NoPath: {title: 'No path', tone: 'bad'}, Blocked: {title: 'Blocked', tone: 'bad'}, NotDelegated: {title: 'Left to its router', tone: 'warn'},
  Moving: {title: 'Moving', tone: 'warn'}, Moves: {title: 'Moves', tone: 'info'}, Moved: {title: 'Moved', tone: 'good'}, FollowsIGP: {title: 'Follows the IGP', tone: 'good'},
};

/** @param {Affected[]} lsps */
export const fateTable = (lsps) => table(['LSP', ''], lsps, (lsp) => [
  [lspLink(lsp), lsp.message && el('div', {class: 'muted'}, lsp.message)],
  el('span', {class: `badge ${fates[lsp.fate]?.tone ?? 'warn'}`}, fates[lsp.fate]?.title ?? lsp.fate),
]);

/**
 * Returns a form that opens a view with its fields as the parameters.
 * @param {string} view
 * @param {URLSearchParams} params
 * @param {string} submit the button's text
 * @param {{name: string, title: string, hint?: string, nodes?: boolean, choices?: string[]}[]} fields
 */
export function form(view, params, submit, fields) {
  const inputs = fields.map(({name, title, hint, nodes, choices}) => {
    const value = params.get(name) ?? '';
    return el('label', {}, title, choices
      ? el('select', {name}, choices.map((choice) => el('option', {value: choice, selected: choice === value && 'selected'}, choice || 'any')))
      : el('input', {name, value, placeholder: hint, list: nodes && 'node-names', autocomplete: 'off', spellcheck: 'false'}));
  });
  return el('form', {'data-view': view}, inputs, el('button', {}, submit));
}
