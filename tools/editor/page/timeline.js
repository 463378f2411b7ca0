/* The clip's strip with its handles, and the loop's with its markers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { $, arrowOf, clamp, fill, make, onDrag, round, seconds, setText } from "./dom.js";
import { seek } from "./player.js";
import { lookAt, onStage, overlays, WHOLE } from "./stage.js";
import { isCurrent, mode, option, source, state, update, watch, withOptions } from "./store.js";
import { Track } from "./track.js";

const MIN_SPAN = 0.2;
const MAX_LOOP_SPAN = 60;
const HANDLES = ["start", "stop", "still-time"];
/** @type {Record<string, string>} */
const FAULTS = {
  ghost: "A ghost", tear: "A torn figure", jump: "A jump", mask: "Motion cut by the mask",
};

/** @type {Track | undefined} */
let thumbnails;
/** @type {{time: number, url: string}[]} */
const pictures = [];
/** @type {{name: string, time: number} | undefined} */
let dragged;
/** @type {Marker | undefined} */
let marked;
let shownFrame = -1;

const solvedStop = () => (state.loop?.clip_start ?? 0) + (state.loop?.clip_duration ?? 0);
const duration = () =>
  source()?.duration || Math.max(solvedStop(), pictures[pictures.length - 1]?.time ?? 0, 1);

/** Reads a time as the command does.
 * @param {string} name */
function timeOption(name) {
  const text = option(name);
  const unit = text.endsWith("ms") ? 0.001 : text.endsWith("min") ? 60 : 1;
  return text ? unit * text.split(":").reduce((sum, part) => 60 * sum + parseFloat(part), 0)
    : undefined;
}

/** Each handle's time, with the one that is being moved kept in bounds.
 * @param {typeof dragged} moving @returns {Record<string, number>} */
function getTimes(moving = dragged) {
  const longest = mode() === "loop" ? MAX_LOOP_SPAN : Infinity;
  let start = timeOption("start") ?? state.loop?.clip_start ?? 0;
  let stop = Math.min(timeOption("stop") ?? (solvedStop() || duration()), duration());

  if (moving?.name === "start") {
    start = clamp(moving.time, 0, stop - MIN_SPAN);
    stop = Math.min(stop, start + longest);
  } else if (moving?.name === "stop") {
    stop = clamp(moving.time, start + MIN_SPAN, duration());
    start = Math.max(start, stop - longest);
  }
  const still = moving?.name === "still-time" ? moving.time : timeOption("still-time");
  const last = stop - 1 / (state.loop?.source_rate || 30);
  return { start, stop, "still-time": clamp(still ?? (start + stop) / 2, start, last) };
}

/** @param {string} name @param {number} time @param {unknown} [gesture] */
function commit(name, time, gesture) {
  const [start, stop, still] =
    Object.values(getTimes({ name, time })).map(value => String(round(value, 3)));
  withOptions(name === "still-time" ? { [name]: still }
    : { start, stop, "capture-duration": "all", "still-time": option("still-time") && still },
  gesture);
}

/** @param {HTMLElement} strip @param {PointerEvent} event */
function shareAt(strip, event) {
  const { left, width } = strip.getBoundingClientRect();
  return clamp((event.x - left) / width, 0, 1);
}

/** @param {number} time */
const pictureAt = time => pictures.reduce(
  (best, each) => (Math.abs(each.time - time) < Math.abs(best.time - time) ? each : best)).url;

/** @param {number} share */
const percent = share => `${100 * share}%`;

for (const name of HANDLES) {
  const handle = $(`handle-${name}`);
  onDrag(handle, (event, first) => {
    const strip = $("clip-strip");
    const time = getTimes({ name: "", time: 0 })[name] +
      (event.x - first.x) / strip.clientWidth * duration();
    dragged = { name, time };
    update();
  }, () => {
    if (dragged) commit(name, dragged.time);
    dragged = undefined;
    update();
  });
  handle.onkeydown = event => {
    const arrow = arrowOf(event);
    const step = event.shiftKey ? 1 : 1 / (state.loop?.source_rate || 30);
    if (!arrow) return;
    event.preventDefault();
    commit(name, getTimes()[name] + (arrow.x - arrow.y) * step, handle);
  };
}

const scrubber = $("scrubber");
/** @param {PointerEvent} event */
const scrub = event =>
  seek(Math.round(shareAt(scrubber, event) * ((state.loop?.n_frames ?? 1) - 1)));
onDrag(scrubber, scrub, update);
scrubber.addEventListener("pointerdown", scrub);
$("play").onclick = () => update({ isPlaying: !state.isPlaying });
$("step-back").onclick = () => seek(state.frame - 1);
$("step-on").onclick = () => seek(state.frame + 1);
$("untrim").onclick = () => withOptions({ start: "", stop: "", "capture-duration": "" });
$("still-auto").onclick = () => withOptions({ "still-time": "" });

/** @param {Marker} marker @param {Loop} loop */
function makeMarker(marker, loop) {
  const title = `${FAULTS[marker.kind]} at ${seconds(marker.frame / loop.rate)}`;
  const button = make("button", { className: "marker", title, ariaLabel: title });
  const { x, y, width, height } = { ...WHOLE, ...marker };

  button.style.left = percent(marker.frame / Math.max(1, loop.n_frames - 1));
  button.onclick = () => {
    marked = marker;
    seek(marker.frame);
    lookAt({ x: x + width / 2, y: y + height / 2 });
  };
  return button;
}

overlays.push(pen => {
  if (state.isPlaying || marked?.frame !== state.frame || !isCurrent()) marked = undefined;
  if (!marked || state.tool === "crop") return;
  const { x, y, width, height } = onStage({ ...WHOLE, ...marked });
  const text = FAULTS[marked.kind];
  const [left, top] = [Math.max(0, x - 5), Math.max(0, y - 26)];

  Object.assign(pen, { strokeStyle: "#ffc466", fillStyle: "#ffc466", lineWidth: 2 });
  pen.font = "600 12px system-ui, sans-serif";
  pen.strokeRect(x - 4, y - 4, width + 8, height + 8);
  pen.fillRect(left, top, pen.measureText(text).width + 14, 22);
  pen.fillStyle = "#1b1405";
  pen.fillText(text, left + 7, top + 15);
});

export function drawPlayhead() {
  const { loop, frame } = state;
  if (!loop || frame === shownFrame) return;
  shownFrame = frame;
  $("playhead").style.transform = `translateX(${percent(frame / Math.max(1, loop.n_frames - 1))})`;
  $("clock").textContent =
    `${(frame / loop.rate).toFixed(2)} / ${seconds(loop.n_frames / loop.rate)}`;
  /* A screen reader would speak every frame. */
  if (!state.isPlaying) scrubber.ariaValueNow = String(frame + 1);
}

function showClip() {
  const times = getTimes();
  const strip = $("clip-strip");
  const count = clamp(Math.round(strip.clientWidth / 76), 1, 32);

  for (const name of HANDLES) {
    Object.assign($(`handle-${name}`), {
      ariaValueNow: String(round(times[name], 2)), ariaValueText: seconds(times[name]),
      ariaValueMax: String(duration()),
    });
    strip.style.setProperty(`--${name}`, percent(times[name] / duration()));
  }
  $("handle-still-time").classList.toggle("unset", !option("still-time"));
  setText($("span"), `${times.start.toFixed(2)} to ${seconds(times.stop)}`);
  setText($("still-note"), option("still-time")
    ? `The frame at ${seconds(times["still-time"])}`
    : "A clean mix of frames. Drag the pin on the clip to pick one.");
  $("untrim").hidden = !option("start") && !option("stop");
  $("still-auto").hidden = !option("still-time");
  $("scrub").hidden = !dragged || pictures.length === 0;
  if (pictures.length === 0) return;
  if (dragged) $("scrub").setAttribute("src", pictureAt(times[dragged.name]));
  fill($("thumbnails"), [count, pictures.length], () => Array.from({ length: count },
    (_, i) => make("img", { alt: "", src: pictureAt((i + 0.5) / count * duration()) })));
}

watch(() => {
  const { loop, review, isPlaying } = state;
  const clip = source();

  /* They would slow the first loop down. */
  if (clip && !thumbnails && (review || state.status?.error)) {
    thumbnails = new Track(clip.thumbnails, () => {
      for (const { time, jpeg } of [...thumbnails?.frames.values() ?? []].slice(pictures.length))
        pictures.push({ time, url: URL.createObjectURL(jpeg) });
      update();
    });
  }
  showClip();
  shownFrame = -1;
  $("play").ariaLabel = isPlaying ? "Pause" : "Play";
  $("play").classList.toggle("paused", !isPlaying);
  scrubber.ariaValueMax = String(loop?.n_frames ?? 1);
  fill($("markers"), [review?.markers, loop?.n_frames],
    () => (loop && review ? review.markers.map(marker => makeMarker(marker, loop)) : []));
});
addEventListener("resize", () => update());
