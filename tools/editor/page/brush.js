/* Paints what moves and what is frozen.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { $, arrowOf, clamp, field, onChoice, penOf, press, resize, round } from "./dom.js";
import { drawMask, outline } from "./mask.js";
import { player } from "./player.js";
import { drawIn, lookAt, onStage, overlays, redraw, shade, tools, view, WHOLE } from "./stage.js";
import { edit, edits, isCurrent, mode, source, state, update, watch } from "./store.js";

const MAX_SIDE = 2048;
/** @type {Record<string, string>} */
const COLOURS = { move: "#5fe0b0", freeze: "#6ea8ff", erase: "#ffffff" };
/** @type {Record<string, string>} */
const OPPOSITE = { move: "freeze", freeze: "move", erase: "erase" };

let tool = "move";
/** @type {Point | undefined} */
let cursor;
/** @type {{mask: Mask, stroke: Stroke} | undefined} */
let live;
/** The picture as it was when a stroke began, until the solver has caught up. */
const held = penOf();
let isHolding = false;

const member = () => (mode() === "panorama" ? "panorama_mask" : "mask");
const crop = () => state.loop?.crop ?? WHOLE;
/** The brush keeps its size on the screen, so zooming in makes it finer. */
const screenRadius = () => field("brush-size").valueAsNumber / 2;

/** @param {Mask | undefined} mask */
const setMask = mask => edit({ [member()]: mask });

function getMask() {
  const shape = mode() === "panorama" ? state.loop?.mode === "panorama" && state.loop : source();
  const mask = edits()[member()];
  if (mask || !shape) return mask;

  const scale = Math.min(1, MAX_SIDE / Math.max(shape.width, shape.height));
  return {
    width: Math.ceil(shape.width * scale), height: Math.ceil(shape.height * scale),
    background: tool === "move" ? "freeze" : "move", strokes: [],
  };
}

/** @param {Point} at @param {PointerEvent} [event] */
function extend(at, event) {
  cursor = at;
  redraw();
  if (!live) return;

  const { mask, stroke: { points } } = live;
  const box = crop();
  const pressure = event?.pointerType === "pen" ? 0.15 + 0.85 * event.pressure : 1;
  const radius = clamp(
    pressure * screenRadius() / view.width * box.width * mask.width, 0.5, MAX_SIDE);
  const x = clamp(box.x + at.x * box.width, -0.5, 1.5) * mask.width;
  const y = clamp(box.y + at.y * box.height, -0.5, 1.5) * mask.height;
  const [lastX, lastY] = points.slice(-3);

  if (points.length === 0 || Math.hypot(x - lastX, y - lastY) >= radius / 4)
    points.push(...[x, y, radius].map(value => round(value, 1)));
}

/** @param {Point} at @param {PointerEvent} [event] */
function begin(at, event) {
  const mask = getMask();
  const { picture } = player;
  if (!mask || !picture || (tool === "erase" && !edits()[member()])) return;

  if (!isHolding) {
    resize(held, picture.width, picture.height);
    held.drawImage(picture, 0, 0);
    isHolding = true;
  }
  live = { mask, stroke: { tool, softness: field("brush-softness").valueAsNumber, points: [] } };
  extend(at, event);
}

function release() {
  if (live) setMask({ ...live.mask, strokes: [...live.mask.strokes, live.stroke] });
  cancel();
}

function cancel() {
  live = undefined;
  update();
}

/** @param {KeyboardEvent} event */
function key(event) {
  const arrow = arrowOf(event);
  const at = cursor ?? { x: 0.5, y: 0.5 };

  if (event.key === "Enter" || (arrow && event.shiftKey && !live)) begin(at);
  if (event.key === "Enter") release();
  if (arrow) {
    const step = Math.max(4, screenRadius() / 2);
    const to = {
      x: clamp(at.x + arrow.x * step / view.width, 0, 1),
      y: clamp(at.y + arrow.y * step / view.height, 0, 1),
    };
    extend(to);
    lookAt(to);
  }
  return event.key === "Enter" || Boolean(arrow);
}

tools.brush = {
  press: begin, move: extend, release, cancel, key,
  leave() {
    cursor = undefined;
    redraw();
  },
};
$("stage").addEventListener("keyup", event => event.key === "Shift" && release());
$("stage").addEventListener("blur", release);

/** @param {Pen} pen @param {Mask} mask */
function drawPaint(pen, mask) {
  const { x, y, width, height } = crop();
  const whole = onStage({ x: -x / width, y: -y / height, width: 1 / width, height: 1 / height });
  const frozen = drawMask(mask, live?.stroke);

  pen.beginPath();
  pen.rect(view.x, view.y, view.width, view.height);
  pen.clip();
  if (isHolding) {
    drawIn(pen, frozen, whole);
    pen.globalCompositeOperation = "source-in";
    drawIn(pen, held.canvas, view);
    pen.globalCompositeOperation = "source-over";
  }
  pen.globalAlpha = 0.3;
  if (live || field("show-frozen").checked) drawIn(pen, frozen, whole);
  if (live) {
    pen.translate(whole.x, whole.y);
    pen.scale(whole.width / mask.width, whole.height / mask.height);
    pen.fillStyle = COLOURS[tool];
    pen.fill(outline(live.stroke));
  }
}

overlays.push(pen => {
  const mask = live?.mask ?? edits()[member()];
  if (!live && (isCurrent() || state.status?.error)) isHolding = false;
  if (state.tool === "brush" && mask) drawPaint(pen, mask);
}, pen => {
  if (state.tool !== "brush") return;
  if (field("show-moving").checked && state.review) shade(pen, [state.review.moving], "#5fe0b066");
  if (!cursor) return;
  const { x, y } = onStage({ ...WHOLE, ...cursor });
  pen.beginPath();
  pen.arc(x, y, screenRadius(), 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: "#0009", lineWidth: 3 }).stroke();
  Object.assign(pen, { strokeStyle: COLOURS[tool], lineWidth: 1.5 }).stroke();
});

/** @param {number} factor */
export function scaleBrush(factor) {
  field("brush-size").valueAsNumber *= factor;
  update();
}

onChoice("brush", value => {
  tool = value;
  update({ tool: "brush" });
});
$("invert").onclick = () => {
  const mask = edits()[member()];
  if (!mask) return;
  setMask({
    ...mask, background: OPPOSITE[mask.background],
    strokes: mask.strokes.map(stroke => ({ ...stroke, tool: OPPOSITE[stroke.tool] })),
  });
};
$("clear-mask").onclick = () => setMask(undefined);
for (const id of ["brush-size", "brush-softness", "show-frozen", "show-moving"])
  $(id).oninput = () => update();

watch(() => {
  const isBlank = !edits()[member()];
  press("brush", tool);
  field("invert").disabled = field("clear-mask").disabled = isBlank;
  $("brush-size-value").textContent = `${field("brush-size").value} px`;
  $("brush-softness-value").textContent =
    `${Math.round(100 * field("brush-softness").valueAsNumber)}%`;
  $("brush-hint").textContent = {
    move: `Paint over what should move.${isBlank ? " All else will stand still." : ""}`,
    freeze: `Paint over what should stand still.${isBlank ? " All else keeps moving." : ""}`,
  }[tool] ?? "Paint over strokes to take them away.";
});
