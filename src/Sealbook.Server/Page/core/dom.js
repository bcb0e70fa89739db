// Every element is made here, and text only ever becomes a text node. The CSP forbids the ways to parse markup.

/**
 * @typedef {HTMLElementTagNameMap} Tags
 * @typedef {Node | string | number | null | undefined | false} Leaf
 * @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child
 * @typedef {Record<string, string | number | boolean | null | undefined | ((event: Event) => unknown)>} Attributes
 */

// Controls, and characters that reorder or hide text: they could make one command look like another.
const DECEPTIVE = /(?![\n\t]|(?<=[\p{Emoji_Presentation}\ufe0f])\u200d)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/** @param {string} text */
const visible = (text) => text.replace(DECEPTIVE, (found) =>
  found.split("").map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`).join(""));

/** @type {(children: Child[]) => (Node | string)[]} */
const nodesOf = (children) => children.flat(2)
  .filter((child) => child !== null && child !== undefined && child !== false && child !== "")
  .map((child) => (child instanceof Node ? child : visible(String(child))));

/** @type {<T extends Element>(element: T, attributes: Attributes, children: Child[]) => T} */
function dress(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value || value === 0 || value === "") element.setAttribute(name, value === true ? "" : visible(String(value)));
  }
  element.append(...nodesOf(children));
  return element;
}

/** @type {<K extends keyof Tags>(tag: K, attributes?: Attributes, ...children: Child[]) => Tags[K]} */
export const h = (tag, attributes = {}, ...children) => dress(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes, ...children) =>
  dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(parent: Element, ...children: Child[]) => void} */
export const fill = (parent, ...children) => parent.replaceChildren(...nodesOf(children));

/**
 * Sets custom properties, since the CSP allows no style attribute.
 * @type {<T extends HTMLElement>(element: T, values: Record<string, number>) => T}
 */
export function sized(element, values) {
  for (const [name, value] of Object.entries(values)) element.style.setProperty(`--${name}`, String(value));
  return element;
}

/**
 * Makes these the parent's children. Those that stay are not moved, so they keep the focus.
 * @type {(parent: Element, children: Element[]) => void}
 */
export function arrange(parent, children) {
  const wanted = new Set(children);
  [...parent.children].filter((child) => !wanted.has(child)).forEach((child) => child.remove());
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** Draws an item again only when its data has changed. @type {<T>(draw: (item: T) => Element) => (items: T[]) => Element[]} */
export function memo(draw) {
  /** @type {Map<string, Element>} */
  let drawn = new Map();
  return (items) => {
    drawn = new Map(items.map((item) => {
      const key = JSON.stringify(item);
      return [key, drawn.get(key) ?? draw(item)];
    }));
    return [...drawn.values()];
  };
}
