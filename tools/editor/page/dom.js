/* Small helpers for the document.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/** @param {string} id */
export const $ = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const field = id => /** @type {HTMLInputElement} */ ($(id));

/** @param {string} selector */
export const all = selector =>
  /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** A live region speaks whenever its text is set, even to the same.
 * @param {HTMLElement} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Rebuilding takes the focus away, so it is done only for a new key.
 * @param {HTMLElement} element @param {unknown} key @param {() => Node[]} build */
export function fill(element, key, build) {
  const text = JSON.stringify(key);
  if (element.dataset.filled === text) return;
  element.dataset.filled = text;
  element.replaceChildren(...build());
}

/** Presses the buttons whose data-NAME is the value.
 * @param {string} name @param {string} value */
export function press(name, value) {
  for (const button of all(`button[data-${name}]`))
    button.setAttribute("aria-pressed", String(button.dataset[name] === value));
}

/** @param {string} name @param {(value: string) => void} choose */
export function onChoice(name, choose) {
  for (const button of all(`button[data-${name}]`))
    button.onclick = () => choose(button.dataset[name] ?? "");
}

/** @param {HTMLElement} element @param {Box} box In CSS pixels. */
export function position(element, { x, y, width, height }) {
  Object.assign(element.style,
    { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
}

/** @param {HTMLElement} element
 * @param {(event: PointerEvent, first: PointerEvent) => void} move
 * @param {() => void} end */
export function onDrag(element, move, end) {
  element.onpointerdown = first => {
    first.stopPropagation();
    element.setPointerCapture(first.pointerId);
    element.onpointermove = event => move(event, first);
    element.onpointerup = element.onpointercancel = () => {
      element.onpointermove = element.onpointerup = element.onpointercancel = null;
      end();
    };
  };
}

/** @param {HTMLElement} canvas */
export const penOf = (canvas = make("canvas")) =>
  /** @type {Pen} */ (/** @type {HTMLCanvasElement} */ (canvas).getContext("2d"));

/** Setting a canvas's size clears it, and costs a new buffer.
 * @param {Pen} pen @param {number} width @param {number} height */
export function resize({ canvas }, width, height) {
  const size = { width: Math.ceil(width), height: Math.ceil(height) };
  if (canvas.width !== size.width || canvas.height !== size.height)
    Object.assign(canvas, size);
}

/** @param {KeyboardEvent} event @returns {Point | undefined} */
export const arrowOf = event => ({
  ArrowLeft: { x: -1, y: 0 }, ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 }, ArrowDown: { x: 0, y: 1 },
})[event.key];

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

/** @param {number} value @param {number} places */
export const round = (value, places) => Number(value.toFixed(places));

/** @param {number} time */
export const seconds = time => `${time.toFixed(2)} s`;

/** @param {number} ms */
export const sleep = ms => new Promise(wake => setTimeout(wake, ms));
