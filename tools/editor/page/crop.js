/* The crop's shape, and its frame over the whole picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { $, all, arrowOf, clamp, onChoice, onDrag, position, press, round } from "./dom.js";
import { onStage, overlays, redraw, view, WHOLE } from "./stage.js";
import { isCurrent, option, source, state, watch, withOptions } from "./store.js";

const MIN_SHARE = 0.05;
const frame = $("crop-frame");
/** @type {Box | undefined} */
let dragged;

const shape = () => option("crop").match(/^[\d.]+:[\d.]+/)?.[0];

/** In shares of the whole frame. Only the solver knows where it puts a shape.
 * @returns {Box} */
function getBox() {
  const clip = source();
  const solved = state.loop?.crop ?? WHOLE;
  const [a, b, c = 0.5, d = 0.5] = option("crop").split(/[:@,x+]/).map(Number);

  if (isCurrent() || !clip || !b) return solved;
  if (!shape()) {
    const { stored_width: width, height } = clip;
    return { x: c / width, y: d / height, width: a / width, height: b / height };
  }
  const ratio = a / b * clip.height / clip.width;
  const [width, height] = [Math.min(1, ratio), Math.min(1, 1 / ratio)];
  return moved({ x: c - width / 2, y: d - height / 2, width, height }, 0, 0);
}

/** @param {Box} box @param {number} x @param {number} y */
const moved = (box, x, y) =>
  ({ ...box, x: clamp(box.x + x, 0, 1 - box.width), y: clamp(box.y + y, 0, 1 - box.height) });

/** @param {Box} box @param {string} corner @param {number} dx @param {number} dy */
function resized({ x, y, width, height }, corner, dx, dy) {
  let [right, bottom] = [x + width, y + height];
  if (corner.includes("w")) x = clamp(x + dx, 0, right - MIN_SHARE);
  else right = clamp(right + dx, x + MIN_SHARE, 1);
  if (corner.includes("n")) y = clamp(y + dy, 0, bottom - MIN_SHARE);
  else bottom = clamp(bottom + dy, y + MIN_SHARE, 1);
  return { x, y, width: right - x, height: bottom - y };
}

/** @param {Box} box @param {string | undefined} keptShape @param {unknown} [gesture] */
function commit({ x, y, width, height }, keptShape, gesture) {
  const clip = source();
  if (!clip) return;
  /** Even, for the chroma.
   * @param {number} pixels */
  const even = pixels => 2 * Math.floor(pixels / 2 + 1e-6);
  const { stored_width: w, height: h } = clip;

  withOptions({
    crop: keptShape
      ? `${keptShape}@${round(x + width / 2, 4)},${round(y + height / 2, 4)}`
      : `${even(width * w)}x${even(height * h)}+${even(x * w)}+${even(y * h)}`,
  }, gesture);
}

for (const element of [frame, ...all("[data-corner]")]) {
  const { corner } = element.dataset;
  onDrag(element, (event, first) => {
    const [x, y] = [(event.x - first.x) / view.width, (event.y - first.y) / view.height];
    dragged = corner ? resized(getBox(), corner, x, y) : moved(getBox(), x, y);
    redraw();
  }, () => {
    if (dragged) commit(dragged, corner ? undefined : shape());
    dragged = undefined;
    redraw();
  });
}

frame.addEventListener("keydown", event => {
  const arrow = arrowOf(event);
  if (!arrow) return;
  const [x, y] = [arrow.x / 50, arrow.y / 50];
  event.preventDefault();
  if (event.shiftKey) commit(resized(getBox(), "se", x, y), undefined, frame);
  else commit(moved(getBox(), x, y), shape(), frame);
});

onChoice("shape", value => {
  if (value === "free") commit({ x: 0.1, y: 0.1, width: 0.8, height: 0.8 }, undefined);
  /* A preset may have a crop of its own. */
  else withOptions({ crop: value === "none" && !option("preset") ? "" : value });
});

overlays.push(pen => {
  if (state.tool !== "crop") return;
  const box = onStage(dragged ?? getBox());
  position(frame, box);
  pen.fillStyle = "#0d0e11b8";
  pen.fillRect(view.x, view.y, view.width, view.height);
  pen.clearRect(box.x, box.y, box.width, box.height);
});

watch(() => {
  const preset = state.status?.presets.find(({ name }) => name === option("preset"));
  const crop = option("crop") || (preset?.options.match(/--crop[ =](\S+)/)?.[1] ?? "none");
  press("shape", crop.includes("x") ? "free" : crop.split("@")[0]);
  $("crop-size").textContent = state.loop ? `${state.loop.width} × ${state.loop.height}` : "";
});
