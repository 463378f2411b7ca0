/* The edits and their history, kept in step with the command.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { json, statusOf, token } from "./api.js";
import { sleep } from "./dom.js";

const MAX_STEPS = 500;
/* Each change cancels the one before, so a drag must leave time for a frame. */
const SEND_GAP_MS = 100;
const RETRY_MS = 1000;

export const state = {
  status: /** @type {Status | null} */ (null),
  steps: /** @type {Steps} */ ({ past: [], edits: {}, future: [] }),
  revision: -1,
  link: /** @type {"up" | "gone" | "refused"} */ ("up"),
  tool: "adjust",
  message: "",
  /** The loop on the screen, which may be older than the status's. */
  loop: /** @type {Loop | null} */ (null),
  review: /** @type {Review | null} */ (null),
  frame: 0,
  isPlaying: !matchMedia("(prefers-reduced-motion: reduce)").matches,
};

let accepted = state.steps;
let isSyncing = false;
let isScheduled = false;
/** @type {unknown} */
let lastGesture;
/** @type {(() => void)[]} */
const watchers = [];

/** @param {() => void} watcher */
export const watch = watcher => watchers.push(watcher);

/** @param {Partial<typeof state>} changes */
export function update(changes = {}) {
  Object.assign(state, changes);
  if (isScheduled) return;
  isScheduled = true;
  queueMicrotask(() => {
    isScheduled = false;
    for (const watcher of watchers) watcher();
  });
}

/** @param {unknown} error */
export const complain = error =>
  update({ message: error instanceof Error ? error.message : String(error) });

export const edits = () => state.steps.edits;
export const mode = () => edits().mode ?? "loop";
export const source = () =>
  (state.status?.source?.is_missing === false ? state.status.source : null);
export const isSaved = () => accepted.edits === edits();
export const isCurrent = () =>
  isSaved() && state.revision > 0 && (state.loop?.revision ?? 0) >= state.revision;

/** @param {string} name */
export const option = name => String(edits().options?.[name] ?? "");

/** @param {Edits} next */
const stepTo = next =>
  ({ past: [...state.steps.past, edits()].slice(-MAX_STEPS), edits: next, future: [] });

/** @param {Steps} steps @param {unknown} [gesture] */
function go(steps, gesture) {
  lastGesture = gesture;
  update({ steps, message: "" });
  sync();
}

/** @param {Edits} changes
 * @param {unknown} [gesture] Changes in a row with the same one are one step. */
export function edit(changes, gesture) {
  const next = { ...edits(), ...changes };
  if (JSON.stringify(next) === JSON.stringify(edits())) return;
  go(gesture && gesture === lastGesture ? { ...state.steps, edits: next } : stepTo(next),
    gesture);
}

/** @param {Options} changes An empty one is removed. @param {unknown} [gesture] */
export const withOptions = (changes, gesture) => edit(mergeOptions(changes), gesture);

/** @param {Options} changes @returns {Edits} */
export const mergeOptions = changes => ({
  options: Object.fromEntries(
    Object.entries({ ...edits().options, ...changes }).filter(([, value]) => value)),
});

export function undo() {
  const { past, future } = state.steps;
  if (past.length > 0)
    go({ past: past.slice(0, -1), edits: past[past.length - 1], future: [edits(), ...future] });
}

export function redo() {
  const { past, future } = state.steps;
  if (future.length > 0)
    go({ past: [...past, edits()], edits: future[0], future: future.slice(1) });
}

/** Takes the command's edits: at the start, or from another tab. */
async function follow() {
  const { revision, edits: theirs } = await json("GET", "edits");
  const kept = JSON.parse(sessionStorage.getItem(token) ?? "null");

  if (state.revision > 0) {
    accepted = stepTo(theirs);
    update({ message: "The project was changed in another tab. This one has followed." });
  } else {
    accepted = { past: [], future: [], ...kept?.revision === revision && kept, edits: theirs };
  }
  lastGesture = undefined;
  update({ steps: accepted, revision });
}

async function send() {
  const { steps, frame } = state;
  try {
    const { revision } =
      await json("PUT", "edits", { revision: state.revision, edits: steps.edits, frame });
    accepted = steps;
    update({ revision });
    await sleep(SEND_GAP_MS);
  } catch (error) {
    if (statusOf(error) === 409) return follow();
    if ([0, 401].includes(statusOf(error))) throw error;
    lastGesture = undefined;
    update({ steps: accepted });
    complain(error);
  }
}

async function sync() {
  if (isSyncing) return;
  isSyncing = true;
  try {
    while (!isSaved() || (state.status?.revision ?? -1) > state.revision)
      await (isSaved() ? follow() : send());
  } catch (error) {
    /* The next status tries again. */
    update({ link: statusOf(error) === 401 ? "refused" : "gone" });
  }
  isSyncing = false;
}

export async function connect() {
  for (;;) {
    try {
      const after = state.link === "up" ? state.status?.tag ?? "" : "";
      update({ status: await json("GET", `status?after=${after}`), link: "up" });
      sync();
    } catch (error) {
      update({ link: statusOf(error) === 401 ? "refused" : "gone" });
      if (state.link === "refused") return;
      await sleep(RETRY_MS);
    }
  }
}

addEventListener("pagehide", () => {
  const { past, future } = accepted;
  sessionStorage.clear();
  /* Each step holds all strokes, so a long history keeps only what fits. */
  for (let n = MAX_STEPS; n > 0; n >>= 2) {
    try {
      sessionStorage.setItem(token, JSON.stringify(
        { revision: state.revision, past: past.slice(-n), future: future.slice(0, n) }));
      return;
    } catch {
      continue;
    }
  }
});
addEventListener("beforeunload", event => isSaved() || event.preventDefault());
