/* Draws a mask as the page shows it: opaque where the picture is frozen.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { penOf, resize } from "./dom.js";

/* It is only a tint, and is drawn again for each move of the pointer. */
const LONG_SIDE = 768;

const finished = penOf();
const withLive = penOf();
/** @type {Mask | undefined} */
let cached;

/** @param {Stroke} stroke */
export function outline({ points }) {
  const path = new Path2D();
  for (let i = 0; i < points.length; i += 3) {
    const [x, y, r] = points.slice(i, i + 3);
    path.moveTo(x + r, y);
    path.arc(x, y, r, 0, 2 * Math.PI);
    if (i === 0) continue;
    /* Wound as the discs are, so that overlaps stay filled. */
    const [px, py, pr] = points.slice(i - 3, i);
    const angle = Math.atan2(y - py, x - px);
    const [nx, ny] = [Math.sin(angle), -Math.cos(angle)];
    path.moveTo(px + nx * pr, py + ny * pr);
    path.lineTo(x + nx * r, y + ny * r);
    path.lineTo(x - nx * r, y - ny * r);
    path.lineTo(px - nx * pr, py - ny * pr);
    path.closePath();
  }
  return path;
}

/** @param {Pen} pen @param {Mask} mask @param {Stroke} stroke */
function paint(pen, mask, stroke) {
  const scale = pen.canvas.width / mask.width;
  const tool = stroke.tool === "erase" ? mask.background : stroke.tool;

  pen.save();
  pen.scale(scale, pen.canvas.height / mask.height);
  pen.globalCompositeOperation = tool === "freeze" ? "source-over" : "destination-out";
  pen.filter = `blur(${stroke.softness * stroke.points[2] * scale / 4}px)`;
  pen.fill(outline(stroke));
  pen.restore();
}

/** @param {Pen} pen @param {Mask} mask */
function reset(pen, { width, height }) {
  const scale = LONG_SIDE / Math.max(width, height);
  resize(pen, width * scale, height * scale);
  pen.clearRect(0, 0, pen.canvas.width, pen.canvas.height);
  pen.fillStyle = "#4c8dff";
}

/** @param {Mask} mask @param {Stroke} [live] One that is not in it yet. */
export function drawMask(mask, live) {
  const isContinued = cached?.background === mask.background &&
    cached.width === mask.width && cached.height === mask.height &&
    cached.strokes.every((stroke, i) => stroke === mask.strokes[i]);

  if (!isContinued) {
    reset(finished, mask);
    if (mask.background === "freeze") finished.fillRect(0, 0, LONG_SIDE + 1, LONG_SIDE + 1);
  }
  for (const stroke of mask.strokes.slice(isContinued ? cached?.strokes.length : 0))
    paint(finished, mask, stroke);
  cached = mask;
  if (!live) return finished.canvas;

  reset(withLive, mask);
  withLive.drawImage(finished.canvas, 0, 0);
  paint(withLive, mask, live);
  return withLive.canvas;
}
