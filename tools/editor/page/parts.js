/* Choices for the loop's subjects and regions.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { $, clamp, field, fill, make, seconds } from "./dom.js";
import { onStage, overlays, redraw, shade, tools, WHOLE } from "./stage.js";
import { edit, edits, state, update, watch } from "./store.js";

/** @typedef {Subject | Region} Part */

/** @type {Record<string, string>} */
const TREATED = {
  keep: "kept", morph: "morphed", bounce: "bounced", freeze: "frozen", remove: "removed",
  fade: "faded",
};
const menu = $("part-menu");
let hovered = "";
let picked = "";

/** Subjects come first, since they lie on top.
 * @returns {Part[]} */
const parts = () => [...state.review?.subjects ?? [], ...state.review?.regions ?? []];
/** @param {Part} part */
const nameOf = part => `${"treatment" in part ? "Subject" : "Region"} ${part.id}`;
/** @param {string} name */
const named = name => parts().find(part => nameOf(part) === name);
/** @param {Place} a @param {Place} b */
const isSame = (a, b) => ["x", "y", "time"].every(
  key => Math.abs(Reflect.get(a, key) - Reflect.get(b, key)) < 1e-9);

/** @param {Point} at */
function nameAt(at) {
  const found = parts().find(({ area: { width, height, runs } }) => {
    const [x, y] = [at.x * width, Math.floor(at.y * height)];
    return runs.some((row, i) => i % 3 === 0 && row === y && runs[i + 1] <= x && x < runs[i + 2]);
  });
  return found ? nameOf(found) : "";
}

/** From the edits, which the review lags behind.
 * @param {Part} part */
function choiceOf(part) {
  if ("treatment" in part)
    return edits().subjects?.find(each => isSame(each, part.place))?.treatment ?? "auto";
  const level = edits().regions?.find(each => isSame(each, part.place))?.level;
  return level === undefined ? "auto" : level > 0 ? "keep" : "freeze";
}

/** @param {string} name @param {string} choice */
function choose(name, choice) {
  const part = named(name);
  if (!part) return;
  const isSubject = "treatment" in part;
  const member = isSubject ? "subjects" : "regions";
  /** @type {Place[]} */
  const before = edits()[member] ?? [];
  const value = isSubject ? { treatment: choice } : { level: Number(choice === "keep") };

  picked = "";
  edit({
    [member]: before.filter(each => !isSame(each, part.place))
      .concat(choice === "auto" ? [] : [{ ...part.place, ...value }]),
  });
  update();
}

/** @param {string} name */
function hover(name) {
  if (name !== hovered) redraw();
  hovered = name;
}

/** @param {Part} part */
function makeRow(part) {
  const name = nameOf(part);
  const choices = ["Auto", "Keep", "Freeze", ..."treatment" in part ? ["Bounce", "Remove"] : []];
  const row = make("div", { className: "part" },
    make("b", {}, name), make("small"),
    make("div", { className: "segments" }, ...choices.map(text => make("button",
      { value: text.toLowerCase(), onclick: () => choose(name, text.toLowerCase()) }, text))));

  row.setAttribute("role", "group");
  row.setAttribute("aria-label", name);
  for (const type of ["pointerenter", "focusin"]) row.addEventListener(type, () => hover(name));
  for (const type of ["pointerleave", "focusout"]) row.addEventListener(type, () => hover(""));
  return row;
}

/** @param {HTMLElement} list @param {Part[]} shown */
function showRows(list, shown) {
  fill(list, shown.map(nameOf), () => shown.map(makeRow));
  shown.forEach((part, i) => {
    const row = list.children[i];
    if ("treatment" in part) {
      row.children[1].textContent =
        `${part.start.toFixed(2)} to ${seconds(part.stop)}, ${TREATED[part.treatment]}`;
    }
    for (const button of row.querySelectorAll("button"))
      button.setAttribute("aria-pressed", String(button.value === choiceOf(part)));
  });
}

tools.parts = {
  move: at => hover(nameAt(at)),
  leave: () => hover(""),
  press(at) {
    const { x, y } = onStage({ ...WHOLE, ...at });
    const { clientWidth, clientHeight } = $("stage");
    picked = nameAt(at);
    menu.style.left = `${clamp(x - 150, 8, clientWidth - 308)}px`;
    menu.style.top = `${y + 120 > clientHeight ? y - 110 : y + 20}px`;
    update();
  },
  cancel() {
    picked = "";
    update();
  },
};

overlays.push(pen => {
  if (state.tool !== "parts") return;
  if (field("show-paths").checked)
    shade(pen, (state.review?.subjects ?? []).map(({ area }) => area), "#ffc46630");
  const part = named(picked || hovered);
  if (part) shade(pen, [part.area], "treatment" in part ? "#ffc46673" : "#5fe0b059");
});
$("show-paths").oninput = redraw;

watch(() => {
  if (state.tool !== "parts") picked = "";
  const part = named(picked);
  menu.hidden = !part;
  showRows(menu, part ? [part] : []);
  showRows($("part-list"), parts());
  $("parts-hint").textContent = !state.review ? "Looking for subjects and regions…"
    : parts().length > 0 ? "Click a part of the picture to choose what it does."
      : "Nothing in this loop moves by itself.";
});
