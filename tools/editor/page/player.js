/* Plays the loop by the clock, and changes to the next one in its stride.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { ask, json } from "./api.js";
import { complain, source, state, update, watch } from "./store.js";
import { AHEAD, Reel, Track } from "./track.js";

/** @typedef {{loop: Loop, reel: Reel, review: Review | null}} Showing */

export const player = {
  /** @type {ImageBitmap | undefined} */
  poster: undefined,
  /** @type {ImageBitmap | undefined} */
  picture: undefined,
  /** Seconds played, which do not wrap. */
  elapsed: 0,
  wantsDetail: false,
};

/** @type {Showing | undefined} */
let current;
/** @type {Showing | undefined} */
let next;
/** @type {Track | undefined} */
let posterTrack;
/** @type {{path: string, bitmap?: ImageBitmap}} */
let detail = { path: "" };
let isFetchingDetail = false;
let time = 0;

/** @param {Loop} loop @param {number} when */
const frameAt = (loop, when) => Math.floor(when * loop.rate) % loop.n_frames;

/** @param {Showing | undefined} showing */
function drop(showing) {
  showing?.reel.track.close();
  showing?.reel.close();
}

/** @param {Loop} loop */
function open(loop) {
  const track = new Track(loop.track);
  /** @type {Showing} */
  const showing = { loop, reel: new Reel(track, loop.n_frames), review: null };

  track.loaded.then(async isWhole => {
    if (!isWhole) return;
    /* It fails when a newer loop has come, which brings its own. */
    showing.review = await json("GET", `review?track=${track.id}`, undefined,
      track.stopper.signal).catch(() => null);
    if (showing === current && showing.review) update({ review: showing.review });
  });
  return showing;
}

watch(() => {
  const loop = state.status?.loop;
  const clip = source();

  if (clip && !posterTrack) {
    posterTrack = new Track(clip.poster, async () => {
      for (const { jpeg } of posterTrack?.frames.values() ?? [])
        player.poster = await createImageBitmap(jpeg);
      update();
    });
  }
  if (!loop) return;
  const known = [current, next].find(showing => showing?.loop.track === loop.track);
  if (known) {
    known.loop = loop;
    if (known === current && state.loop !== loop) update({ loop });
  } else {
    drop(next);
    next = open(loop);
  }
});

/** Pauses on a frame.
 * @param {number} frame */
export function seek(frame) {
  if (!state.loop) return;
  const { n_frames: length, rate } = state.loop;
  player.elapsed = Math.max(0, player.elapsed + (frame - state.frame) / rate);
  const n = (frame % length + length) % length;
  time = (n + 0.5) / rate;
  update({ isPlaying: false, frame: n });
}

function switchIfReady() {
  if (!next) return;
  const { loop, reel, review } = next;
  const n = frameAt(loop, time);

  reel.turnTo(n);
  if (!reel.get(n) || (state.isPlaying && !reel.get(n + 1))) return;
  /* An old review is better than a flicker, as long as it lines up. */
  const isAligned = current?.loop.mode === loop.mode &&
    JSON.stringify(current.loop.crop) === JSON.stringify(loop.crop);
  drop(current);
  [current, next] = [next, undefined];
  time %= loop.n_frames / loop.rate;
  update({ loop, review: review ?? (isAligned ? state.review : null) });
}

/** The frame at its full size, once it has come.
 * @param {string} path */
function getDetail(path) {
  if (detail.path !== path && !isFetchingDetail) {
    detail.bitmap?.close();
    detail = { path };
    isFetchingDetail = true;
    ask("GET", path)
      .then(async reply => (detail.bitmap = await createImageBitmap(await reply.blob())))
      .catch(error => error.status === 410 || complain(error))
      .finally(() => (isFetchingDetail = false));
  }
  return detail.path === path ? detail.bitmap : undefined;
}

/** @param {number} passed Seconds since the last call. */
export function advance(passed) {
  switchIfReady();
  if (!current) {
    player.picture = player.poster;
    return;
  }
  const { loop, reel } = current;
  const step = state.isPlaying ? Math.min(passed, (AHEAD - 2) / loop.rate) : 0;

  /* The clock waits for a frame that has not come. */
  if (reel.get(frameAt(loop, time + step))) {
    time = (time + step) % (loop.n_frames / loop.rate);
    player.elapsed += step;
  }
  state.frame = frameAt(loop, time);
  player.picture = reel.turnTo(state.frame);
  if (!state.isPlaying && player.wantsDetail && loop.width > (player.picture?.width ?? 0))
    player.picture = getDetail(`frame?track=${loop.track}&n=${state.frame}`) ?? player.picture;
}
