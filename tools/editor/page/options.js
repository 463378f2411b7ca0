/* The controls that stand for an option, the mode, and the advice beside them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { $, all, field, fill, make, onChoice, press } from "./dom.js";
import { edit, mode, option, state, update, watch, withOptions } from "./store.js";
import { reword } from "./words.js";

const controls = /** @type {HTMLInputElement[]} */ (all("[data-option]"));
/** @type {HTMLElement | undefined} */
let typing;

for (const control of controls) {
  const name = control.dataset.option ?? "";
  let gesture = {};

  if (control.type === "range") {
    control.oninput = () => withOptions({ [name]: control.value }, gesture);
    control.onchange = () => (gesture = {});
  } else {
    control.oninput = () => (typing = control);
    control.onchange = control.onblur = (/** @type {Event} */ event) => {
      typing = undefined;
      if (event.type === "change") withOptions({ [name]: control.value.trim() });
      update();
    };
  }
}
onChoice("mode", value => edit({ mode: value }));

/** @param {HTMLInputElement | HTMLSelectElement} control */
function show(control) {
  const value = option(control.dataset.option ?? "") || (control.dataset.default ?? "");

  /* A project may have a value that the list lacks. */
  if (control instanceof HTMLSelectElement && ![...control.options].some(o => o.value === value))
    control.add(new Option(value, value));
  if (control !== typing) control.value = value;
  const output = control.parentElement?.querySelector(".value");
  if (output) {
    output.textContent = control.dataset.option === "dynamism"
      ? `${Math.round(100 * Number(value))}%` : option(control.dataset.option ?? "") || "Auto";
  }
}

function showAdvice() {
  const advice = state.loop?.advice ?? [];
  const slots = all("[data-advice]");
  const codes = slots.flatMap(slot => slot.dataset.advice?.split(" "));
  /* Warnings have no code, so they are placed by their words and the mode. */
  const warnings = (state.loop?.warnings ?? [])
    .filter(text => !advice.some(each => text.includes(each.text)))
    .map(text => ({ text, code: /\bmask/i.test(text) ? "mask-cuts-motion"
      : mode() !== "loop" ? "mode" : /\bsubject/i.test(text) ? "subject-fades" : "other" }));

  for (const slot of slots) {
    const texts = [...advice, ...warnings].filter(({ code }) =>
      slot.dataset.advice?.split(" ").includes(codes.includes(code) ? code : "other"));
    fill(slot, texts,
      () => texts.map(({ text }) => make("p", { className: "advice" }, reword(text))));
  }
  for (const button of all("button[data-tool]")) {
    button.classList.toggle("advised",
      $(`panel-${button.dataset.tool}`).querySelector("[data-advice] p") !== null);
  }
}

watch(() => {
  controls.forEach(show);
  press("mode", mode());
  for (const element of all("[data-modes]"))
    element.hidden = !element.dataset.modes?.split(" ").includes(mode());
  field("length").placeholder = mode() === "texture" ? "10 s" : "Auto";
  showAdvice();
});
