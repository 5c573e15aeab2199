// Lists of LSPs.

import {cluster, get} from '../cluster.js';
import {el, to} from '../dom.js';
import {bits} from '../format.js';
import {badge, callout, form, lspLink, muted, nodeName, section, table} from './parts.js';

/** @import {LSP, View} from '../types.js' */

const pageSize = 50;
/** The server searches for a few seconds at a time. A list asks it this often at most. */
const maxCalls = 4;

/**
 * Returns a table of the first LSPs that match a filter, and a link to the next ones.
 * @param {Record<string, string>} filter the parameters of /v1/find
 */
export async function lspList(filter) {
  /** @type {{lsps: LSP[], next?: string}} */
  let page;
  try {
    page = await get('find', {...filter, limit: String(pageSize)});
    for (let calls = 1; page.lsps.length === 0 && page.next && calls < maxCalls; calls++) {
      page = await get('find', {...filter, limit: String(pageSize), after: page.next});
    }
  } catch (error) {
    return callout('bad', /** @type {Error} */ (error).message);
  }
  return el('div', {},
    table(['LSP', 'From', 'To', 'bit/s', 'State'], page.lsps, (lsp) =>
      [lspLink(lsp), nodeName(lsp.source) ?? lsp.peer, nodeName(lsp.destination), bits(lsp.bandwidth ?? 0), badge(lsp.state)]),
    page.next ? el('p', {}, el('a', {href: to('lsps', {...filter, after: page.next})}, 'More')) : page.lsps.length === 0 && muted('None.'));
}

/** @type {View} */
export async function lsps(params) {
  return {
    content: [
      form('lsps', params, 'Find', [
        {name: 'name', title: 'Name contains'}, {name: 'color', title: 'Colour'},
        {name: 'node', title: 'Through node', nodes: true}, {name: 'endPoint', title: 'From or to', nodes: true},
        {name: 'link', title: 'Over link', hint: 'a,b'}, {name: 'peer', title: 'Of router'},
        {name: 'state', title: 'State', choices: ['', 'Up', 'Active', 'Down']},
      ]),
      params.size === 0 && section('Intents', table(['Intent', 'Head end', 'Phase'], cluster.intents, (intent) => [lspLink(intent), intent.peer, badge(intent.phase)])),
      section('LSPs', await lspList(Object.fromEntries(params))),
    ],
  };
}
