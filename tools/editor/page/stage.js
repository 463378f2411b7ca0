/* The picture with its overlays: zooms, pans, and hands the pointer to a tool.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { $, arrowOf, clamp, penOf, resize, setText } from "./dom.js";
import { player } from "./player.js";
import { source, state, watch } from "./store.js";

export const WHOLE = { x: 0, y: 0, width: 1, height: 1 };
const MARGIN = 20;
const MAX_ZOOM = 16;

/** @type {Record<string, Tool>} */
export const tools = {};
/** Each draws on the overlay, in CSS pixels.
 * @type {((pen: Pen) => void)[]} */
export const overlays = [];
/** Where the picture is on the stage, in CSS pixels. */
export const view = { ...WHOLE };

const stage = $("stage");
const picturePen = penOf($("picture"));
const overlayPen = penOf($("overlay"));
/** @type {Map<number, Point>} */
const pointers = new Map();
let centre = { x: 0.5, y: 0.5 };
let zoom = 1;
let isPanning = false;
let isStale = true;
/** @type {ImageBitmap | undefined} */
let drawn;
let drawnLayout = "";

export function redraw() {
  isStale = true;
}

/** From shares of the picture to the stage.
 * @param {Box} box */
export const onStage = box => ({
  x: view.x + box.x * view.width, y: view.y + box.y * view.height,
  width: box.width * view.width, height: box.height * view.height,
});

/** @param {Pen} pen @param {CanvasImageSource} image @param {Box} box */
export const drawIn = (pen, image, box) =>
  pen.drawImage(image, box.x, box.y, box.width, box.height);

/** In one fill, so that overlaps are no darker.
 * @param {Pen} pen @param {Area[]} areas @param {string} colour */
export function shade(pen, areas, colour) {
  pen.save();
  pen.beginPath();
  pen.rect(view.x, view.y, view.width, view.height);
  pen.clip();
  pen.translate(view.x, Math.round(view.y));
  pen.beginPath();
  for (const { width, height, runs } of areas) {
    /* Rows meet on whole pixels, or else seams would show between them. */
    const top = (/** @type {number} */ row) => Math.round(row * view.height / height);
    const cell = view.width / width;
    for (let i = 0; i < runs.length; i += 3) {
      const [row, first, end] = runs.slice(i, i + 3);
      pen.rect(first * cell, top(row), (end - first) * cell, top(row + 1) - top(row));
    }
  }
  pen.fillStyle = colour;
  pen.fill();
  pen.restore();
}

function layOut() {
  const shape = (state.tool === "crop" ? source() : state.loop ?? source()) ?? WHOLE;
  const { clientWidth: width, clientHeight: height } = stage;
  if (state.tool === "crop") zoom = 1;
  const scale = zoom * Math.max(1e-3, Math.min(
    (width - 2 * MARGIN) / shape.width, (height - 2 * MARGIN) / shape.height));
  /** @param {number} at @param {number} room @param {number} size */
  const keepIn = (at, room, size) => {
    const half = Math.min(0.5, (room / 2 - MARGIN) / size);
    return clamp(at, half, 1 - half);
  };

  view.width = shape.width * scale;
  view.height = shape.height * scale;
  centre = { x: keepIn(centre.x, width, view.width), y: keepIn(centre.y, height, view.height) };
  view.x = width / 2 - centre.x * view.width;
  view.y = height / 2 - centre.y * view.height;
  player.wantsDetail = zoom > 1;
  setText($("zoom-fit"), zoom > 1 ? `${zoom.toFixed(1)}×` : "Fit");
}

/** @param {number} factor @param {Point} about The point that stays put. */
export function zoomBy(factor, about = centre) {
  const before = zoom;
  zoom = clamp(zoom * factor, 1, MAX_ZOOM);
  centre = {
    x: about.x + (centre.x - about.x) * before / zoom,
    y: about.y + (centre.y - about.y) * before / zoom,
  };
  layOut();
  redraw();
}

/** @param {Point} point */
export function lookAt(point) {
  centre = point;
  zoomBy(1);
}

/** @param {number} x @param {number} y */
const panBy = (x, y) => lookAt({ x: centre.x - x / view.width, y: centre.y - y / view.height });

/** @param {Point} client */
function toPicture({ x, y }) {
  const { left, top } = stage.getBoundingClientRect();
  return { x: (x - left - view.x) / view.width, y: (y - top - view.y) / view.height };
}

/** @param {Pen} pen */
function clear(pen) {
  resize(pen, stage.clientWidth * devicePixelRatio, stage.clientHeight * devicePixelRatio);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, stage.clientWidth + 1, stage.clientHeight + 1);
}

export function drawStage() {
  const { picture, poster } = player;

  if (isStale) {
    layOut();
    clear(overlayPen);
    for (const draw of overlays) {
      overlayPen.save();
      draw(overlayPen);
      overlayPen.restore();
    }
  }
  isStale = false;

  /* A move of the brush changes only the overlay. */
  const isCropping = state.tool === "crop";
  const layout = [...Object.values(view), devicePixelRatio, isCropping, Boolean(poster)].join();
  if (picture && (picture !== drawn || layout !== drawnLayout)) {
    clear(picturePen);
    if (isCropping && poster) drawIn(picturePen, poster, view);
    drawIn(picturePen, picture, isCropping && state.loop ? onStage(state.loop.crop) : view);
    [drawn, drawnLayout] = [picture, layout];
    /* For whoever times the page; see tests/benchmarks/editor.py. */
    stage.dispatchEvent(new CustomEvent("shown",
      { detail: { frame: state.frame, revision: state.loop?.revision ?? 0 } }));
  }
}

stage.addEventListener("pointerdown", event => {
  if (!(event.target instanceof HTMLCanvasElement) || event.button > 1) return;
  const tool = tools[state.tool];
  stage.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, { x: event.x, y: event.y });
  isPanning = pointers.size > 1 || event.button === 1 || event.altKey || !tool?.press;
  if (isPanning) tool?.cancel?.();
  else tool.press?.(toPicture(event), event);
});

stage.addEventListener("pointermove", event => {
  const last = pointers.get(event.pointerId);
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];

  if (last) pointers.set(event.pointerId, { x: event.x, y: event.y });
  if (last && isPanning) {
    panBy((event.x - last.x) / pointers.size, (event.y - last.y) / pointers.size);
    if (other) {
      zoomBy(Math.hypot(event.x - other.x, event.y - other.y) /
        Math.max(1, Math.hypot(last.x - other.x, last.y - other.y)),
      toPicture({ x: (event.x + other.x) / 2, y: (event.y + other.y) / 2 }));
    }
  } else if (last || event.target instanceof HTMLCanvasElement) {
    const events = event.getCoalescedEvents?.() ?? [];
    for (const each of events.length > 0 ? events : [event])
      tools[state.tool]?.move?.(toPicture(each), each);
  }
});

stage.addEventListener("pointerup", ({ pointerId }) => {
  if (pointers.delete(pointerId) && !isPanning) tools[state.tool]?.release?.();
});
stage.addEventListener("pointercancel", ({ pointerId }) => {
  if (pointers.delete(pointerId)) tools[state.tool]?.cancel?.();
});
stage.addEventListener("pointerleave", () => tools[state.tool]?.leave?.());

stage.addEventListener("wheel", event => {
  event.preventDefault();
  /* A pinch on a touchpad comes as small steps with Control. */
  zoomBy(Math.exp(-clamp(event.deltaY * (event.ctrlKey ? 5 : 1), -120, 120) / 500),
    toPicture(event));
}, { passive: false });

stage.addEventListener("keydown", event => {
  const arrow = arrowOf(event);
  if (event.target !== stage) return;
  if (tools[state.tool]?.key?.(event)) {
    event.preventDefault();
  } else if (arrow && zoom > 1) {
    panBy(-40 * arrow.x, -40 * arrow.y);
    event.preventDefault();
  }
});

$("zoom-in").onclick = () => zoomBy(1.5);
$("zoom-out").onclick = () => zoomBy(1 / 1.5);
$("zoom-fit").onclick = () => zoomBy(0);
new ResizeObserver(redraw).observe(stage);
watch(redraw);
