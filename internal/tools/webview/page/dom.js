// Builds the page's elements. Every string becomes a text node, so a name from a router is never markup.

/** @import {Child} from './types.js' */

/**
 * @param {string} tag
 * @param {Record<string, string | number | false | undefined>} attributes
 * @param {...(Child | Child[])} children
 * @returns {HTMLElement}
 */
export function el(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) element.setAttribute(name, String(value));
  }
  for (const child of children.flat()) {
    if (isShown(child)) element.append(child instanceof Node ? child : String(child));
  }
  return element;
}

/** @param {unknown} child */
export const isShown = (child) => child !== false && child !== null && child !== undefined && child !== '';

/** @param {string} id */
export const byID = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Gives an element new children, and keeps the nodes that are alike. So a refresh does not disturb a click, a selection or typing.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function update(parent, children) {
  patch(parent, el('div', {}, children));
}

/**
 * @param {Element} current
 * @param {Element} wanted
 */
function patch(current, wanted) {
  const nodes = [...wanted.childNodes];
  nodes.forEach((node, i) => {
    const old = current.childNodes[i];
    if (!old) {
      current.append(node);
    } else if (old instanceof Element && node instanceof Element && old.tagName === node.tagName) {
      for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const {name, value} of node.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      patch(old, node);
    } else if (!old.isEqualNode(node)) {
      old.replaceWith(node);
    }
  });
  while (current.childNodes.length > nodes.length) current.lastChild?.remove();
}

/**
 * Returns the address of a view.
 * @param {string} view
 * @param {Record<string, string | number>} params
 */
export const to = (view, params) => `#${view}?${new URLSearchParams(Object.entries(params).map(([name, value]) => [name, String(value)]))}`;
