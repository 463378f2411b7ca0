/* The loop beside its source and a plain crossfade.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { $, penOf, resize } from "./dom.js";
import { player } from "./player.js";
import { state, watch } from "./store.js";
import { Reel, Track } from "./track.js";

const FADE_SECONDS = 1;
const pens = ["compare-loop", "compare-source", "compare-fade"].map(id => penOf($(id)));
/** @type {{track: Track, rate: number, whole: Reel, head: Reel, tail: Reel} | undefined} */
let clip;
/** @type {(ImageBitmap | undefined)[]} */
const drawn = [];

watch(() => {
  const loop = state.tool === "compare" ? state.status?.loop : null;

  if (clip && clip.track.id !== loop?.source_track) {
    for (const each of [clip.track, clip.whole, clip.head, clip.tail]) each.close();
    clip = undefined;
  }
  if (!loop?.source_track || clip) return;

  const { n_source_frames: length, source_rate: rate } = loop;
  const fade = Math.min(Math.round(FADE_SECONDS * rate), length >> 1);
  const track = new Track(loop.source_track);
  clip = {
    track, rate, whole: new Reel(track, length), head: new Reel(track, length - fade),
    tail: new Reel(track, Math.max(1, fade), length - fade),
  };
  $("compare").classList.toggle("tall", loop.height >= loop.width);
});

/** @param {number} pane @param {ImageBitmap | undefined} picture
 * @param {ImageBitmap} [over] @param {number} alpha */
function show(pane, picture, over, alpha = 0) {
  if (!picture || picture === drawn[pane]) return;
  const pen = pens[pane];
  drawn[pane] = picture;
  resize(pen, picture.width, picture.height);
  pen.globalAlpha = 1;
  pen.drawImage(picture, 0, 0);
  pen.globalAlpha = alpha;
  if (over) pen.drawImage(over, 0, 0);
}

export function drawComparison() {
  show(0, player.picture);
  if (!clip) return;

  const { rate, whole, head, tail } = clip;
  const n = Math.floor(player.elapsed * rate);
  const i = n % head.length;
  const isFading = i < tail.length;
  const over = tail.turnTo(isFading ? i : 0);

  show(1, whole.turnTo(n));
  /* The tail comes last, and until then the pane would be blank. */
  if (!isFading || !over) show(2, head.turnTo(i));
  else if (head.turnTo(i) && tail.get(i)) show(2, head.shown, over, 1 - i / tail.length);
}
