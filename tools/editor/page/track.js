/* Fetches a track's JPEGs, and decodes them just ahead of play.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { ask, statusOf } from "./api.js";
import { sleep } from "./dom.js";
import { complain } from "./store.js";

export const AHEAD = 6;
const HEADER = 12;

export class Track {
  /** @param {number} id @param {() => void} [onFrames] */
  constructor(id, onFrames) {
    this.id = id;
    /** @type {Map<number, {time: number, jpeg: Blob}>} */
    this.frames = new Map();
    this.stopper = new AbortController();
    /** Whether all of it came. */
    this.loaded = this.load(onFrames);
  }

  /** @param {() => void} [onFrames] */
  async load(onFrames) {
    const { signal } = this.stopper;
    while (!signal.aborted) {
      try {
        const reply = await ask(
          "GET", `frames?track=${this.id}&skip=${this.frames.size}`, undefined, signal);
        const data = new DataView(await reply.arrayBuffer());
        if (data.byteLength === 0) return true;
        for (let at = 0; at < data.byteLength; at += HEADER + data.getUint32(at + 8)) {
          const bytes = new Uint8Array(data.buffer, at + HEADER, data.getUint32(at + 8));
          this.frames.set(data.getUint32(at), {
            time: data.getUint32(at + 4) / 1000,
            jpeg: new Blob([bytes], { type: "image/jpeg" }),
          });
        }
        onFrames?.();
      } catch (error) {
        if (statusOf(error) === 422) complain(error);
        if (![0, 429].includes(statusOf(error))) break;
        await sleep(1000);
      }
    }
    return false;
  }

  close() {
    this.stopper.abort();
    this.frames.clear();
  }
}

/** A decoded frame is 30 times its JPEG, so only a few are held. */
export class Reel {
  /** @param {Track} track @param {number} length @param {number} first */
  constructor(track, length, first = 0) {
    this.track = track;
    this.length = length;
    this.first = first;
    /** @type {Map<number, {bitmap?: ImageBitmap}>} */
    this.slots = new Map();
    /** @type {ImageBitmap | undefined} */
    this.shown = undefined;
  }

  /** @param {number} n */
  get(n) {
    return this.slots.get(this.first + n % this.length)?.bitmap;
  }

  /** Gives frame n, or the last one given while that is not decoded.
   * @param {number} n @param {number} count How many to have ready. */
  turnTo(n, count = AHEAD) {
    const wanted = Array.from({ length: count }, (_, i) => this.first + (n + i) % this.length);
    this.shown = this.get(n) ?? this.shown;
    for (const [key, { bitmap }] of this.slots) {
      if (wanted.includes(key) || (bitmap && bitmap === this.shown)) continue;
      bitmap?.close();
      this.slots.delete(key);
    }
    for (const key of wanted) {
      const frame = this.track.frames.get(key);
      if (!frame || this.slots.has(key)) continue;
      /** @type {{bitmap?: ImageBitmap}} */
      const slot = {};
      this.slots.set(key, slot);
      createImageBitmap(frame.jpeg).then(bitmap => {
        if (this.slots.get(key) === slot) slot.bitmap = bitmap;
        else bitmap.close();
      }, complain);
    }
    return this.shown;
  }

  close() {
    for (const { bitmap } of this.slots.values()) bitmap?.close();
    this.slots.clear();
    this.shown = undefined;
  }
}
