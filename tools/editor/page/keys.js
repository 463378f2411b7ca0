/* The keyboard. A control with data-key is clicked by that key.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { scaleBrush } from "./brush.js";
import { $, all } from "./dom.js";
import { tools } from "./stage.js";
import { redo, source, state, undo, update } from "./store.js";

/** @type {Record<string, (() => void) | undefined>} */
const ACTIONS = {
  "[": () => scaleBrush(0.8),
  "]": () => scaleBrush(1.25),
  escape() {
    tools[state.tool]?.cancel?.();
    update({ message: "" });
  },
};

/** @param {KeyboardEvent} event */
function findAction({ key, code, ctrlKey, metaKey, shiftKey, altKey, target }) {
  const name = code === "Space" ? "space" : key.toLowerCase();
  const isIn = (/** @type {string} */ selector) =>
    target instanceof Element && target.closest(selector);

  if (!source() || isIn("input[type=text], dialog")) return undefined;
  if ((ctrlKey || metaKey) && !altKey)
    return name === "y" || (name === "z" && shiftKey) ? redo : name === "z" ? undo : undefined;
  /* Those are the browser's. On some keyboards, signs need Alt. */
  if (altKey && /^([a-z]|arrow.*)$/.test(name)) return undefined;
  /* A list keeps the focus after a choice, and would take B for Bounce. */
  if ((name === "space" && isIn("button, select, [type=checkbox]")) ||
      (name.startsWith("arrow") && isIn("input, select"))) return undefined;

  const control = all("[data-key]").find(each => each.dataset.key?.split(" ").includes(name));
  return control && !control.hidden ? () => control.click() : ACTIONS[name];
}

addEventListener("keydown", event => {
  const action = event.defaultPrevented ? undefined : findAction(event);
  if (!action) return;
  event.preventDefault();
  action();
  if (event.key.toLowerCase() === "b") $("stage").focus();
});

/* After a click, Space should still play and pause. */
addEventListener("click", ({ detail, target }) => {
  if (detail > 0 && target instanceof Element) target.closest("button")?.blur();
});
$("help").onclick = () => /** @type {HTMLDialogElement} */ ($("keys")).showModal();
