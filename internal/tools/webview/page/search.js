// The search box on the map.

import {cluster} from './cluster.js';
import {byID, el, to, update} from './dom.js';

const maxMatches = 8;

export function startSearch() {
  const box = /** @type {HTMLInputElement} */ (byID('search'));
  const matches = byID('matches');
  const clear = () => {
    box.value = '';
    update(matches, []);
  };
  box.addEventListener('input', () => update(matches, find(box.value.trim())));
  box.addEventListener('keydown', ({key}) => {
    if (key === 'Enter') matches.querySelector('a')?.click();
  });
  // The link must still exist when the browser follows it.
  matches.addEventListener('click', () => setTimeout(clear));
}

/** @param {string} text */
function find(text) {
  if (text === '') return [];
  const wanted = text.toLowerCase();
  /** @param {string | undefined} name */
  const has = (name) => name?.toLowerCase().includes(wanted);
  /** @type {(href: string, name: string, kind: string) => HTMLElement} */
  const match = (href, name, kind) => el('a', {href}, name, el('span', {class: 'muted'}, kind));
  const nodes = cluster.map.nodes.filter((node) => has(node.name) || has(node.routerID)).sort((a, b) => a.name.length - b.name.length);
  const links = cluster.map.links.filter((link) => link.aAddress === wanted || link.bAddress === wanted);
  return [
    ...links.map((link) => match(to('link', {key: link.key}), `${link.a} – ${link.b}`, 'link')),
    ...nodes.slice(0, maxMatches).map((node) => match(to('node', {name: node.name}), node.name, node.routerID)),
    match(to('lsps', {name: text}), `LSPs named "${text}"`, ''),
  ];
}
