/* Exports the loop, and the still to retouch.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { ask, json, statusOf, upload } from "./api.js";
import { $, field, fill, make, press, seconds, setText } from "./dom.js";
import {
  complain, edit, edits, isCurrent, isSaved, mergeOptions, option, source, state, update, watch,
  withOptions,
} from "./store.js";
import { reword } from "./words.js";

/** A title, a note, and the format that suits it.
 * @type {Record<string, string[]>} */
const PRESETS = {
  "": ["Original", "As it was filmed", "mp4"],
  web: ["Web", "Small and silent", "mp4"],
  story: ["Story", "9:16, 15 s", "mp4"],
  square: ["Square", "1080 × 1080", "mp4"],
  email: ["Email", "Under 1 MB", "gif"],
  master: ["Master", "ProRes", "mov"],
  wallpaper: ["Wallpaper", "16:9, silent", "mp4"],
};
const ESTIMATE_DELAY_MS = 400;

let estimated = { key: "", text: "", timer: 0 };
/** The name of the still that is downloaded once it is written. */
let awaitedStill = "";
/** What is exported as soon as the edits are saved.
 * @type {(() => void) | undefined} */
let queued;

const stem = () => (source()?.name ?? "").replace(/\.[^.]*$/, "")
  .replace(/^\.+|\p{Cc}/gu, "").slice(0, 45) || "clip";
const fileName = () => edits().output ?? `${stem()}-loop.${state.status?.formats[0] ?? "mp4"}`;
const format = () => fileName().match(/\.([^.]+)$/)?.[1].toLowerCase() ?? "";

/** Never that of the retouched one. */
function stillName() {
  const name = `${stem()}-still.png`;
  return name.replaceAll("%", "%25") === edits().still ? `${stem()}-new-still.png` : name;
}

/** @param {string} extension */
const renamed = extension => (state.status?.formats.includes(extension)
  ? `${fileName().replace(/\.[^.]*$/, "")}.${extension}` : fileName());

/** @param {number} n */
const bytes = n => (n < 1e6 ? `${Math.ceil(n / 1e3)} kB` : `${(n / 1e6).toFixed(1)} MB`);

/** @param {string} name */
function askToReplace(name) {
  const dialog = /** @type {HTMLDialogElement} */ ($("replace"));
  $("replace-name").textContent = name;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise(answer => (dialog.onclose = () => answer(dialog.returnValue === "replace")));
}

/** @param {boolean} isStill @param {boolean} replace */
async function start(isStill, replace = false) {
  const name = isStill ? stillName() : fileName();
  try {
    const job = await json("POST", "export", { name, replace, is_still: isStill });
    awaitedStill = isStill ? name : "";
    /* The status may still tell of the last export, under the same name. */
    if (state.status?.export?.state !== "running" && state.status)
      update({ status: { ...state.status, export: job } });
  } catch (error) {
    if (statusOf(error) !== 409) complain(error);
    else if (await askToReplace(name)) start(isStill, true);
  }
}

/** @param {boolean} isStill */
function request(isStill) {
  queued = () => start(isStill);
  update();
}

async function download() {
  const name = state.status?.export?.name;
  const href = URL.createObjectURL(await (await ask("GET", "export")).blob());
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

async function copyCommand() {
  const { command } = await json("GET", `command?name=${encodeURIComponent(fileName())}`);
  Object.assign($("command"), { textContent: command, hidden: false });
  try {
    await navigator.clipboard.writeText(command);
    update({ message: "The command is copied." });
  } catch {
    /* There is no clipboard over plain HTTP from another machine. */
    getSelection()?.selectAllChildren($("command"));
    update({ message: "The command is selected. Press Ctrl+C to copy it." });
  }
}

/** @param {Status} status */
function showEstimate({ estimate, export: job }) {
  const name = fileName();
  const key = `${state.revision} ${name}`;

  if (estimated.key !== key || state.tool !== "export") {
    clearTimeout(estimated.timer);
    estimated = { key, text: "", timer: 0 };
    $("command").hidden = true;
  }
  const known = [job, estimate].find(each => each?.name === name &&
    each.revision === state.revision && (each.result || (each === estimate && each.error)));
  if (known) {
    const { n_bytes: size = 0, width, height } = known.result ?? {};
    estimated.text = known.error ?? `About ${bytes(size)} · ${width} × ${height}`;
  } else if (job?.state === "running") {
    /* An export ends the estimate, so it is asked for again afterwards. */
    clearTimeout(estimated.timer);
    estimated.timer = 0;
  } else if (state.tool === "export" && isCurrent() && !estimated.timer && !estimated.text) {
    estimated.timer = setTimeout(() => ask("POST", "estimate", { name }).catch(error => {
      estimated.text = error.message;
      update();
    }), ESTIMATE_DELAY_MS);
  }
  setText($("estimate"),
    reword(estimated.text) || (state.status?.error ? "" : "Estimating the size…"));
}

/** @param {Status} status */
function showJob({ export: job, folder }) {
  const isRunning = job?.state === "running";
  const result = job?.result;

  $("job").hidden = !job;
  $("job").dataset.state = job?.state;
  /* One button, so that it keeps the focus. */
  setText($("export-start"), isRunning ? "Cancel" : "Save file");
  $("export-start").classList.toggle("primary", !isRunning);
  $("export-progress").hidden = !isRunning;
  $("download").hidden = !result;
  field("still-save").disabled = isRunning;
  if (!job) return;
  $("export-progress").setAttribute("value", String(job.done));
  setText($("job-title"), {
    running: `Writing ${job.name}`, done: `Saved ${job.name}`, failed: "The export failed",
  }[job.state] ?? "The export was cancelled");

  const notes = !result ? [reword(job.error ?? "")] : [
    [result.n_bytes && bytes(result.n_bytes), `${result.width} × ${result.height}`,
      result.duration && seconds(result.duration)].filter(Boolean).join(" · "),
    `In ${folder}`,
    ...[...(result.changes ?? []).map(({ text }) => text), ...result.warnings].map(reword)];
  fill($("job-notes"), notes, () => [...new Set(notes)].map(text => make("p", {}, text)));
  if (job.name === awaitedStill && !isRunning) {
    awaitedStill = "";
    if (result) download().catch(complain);
    else if (job.error) complain(job.error);
  }
}

/** @param {string} name */
function makePreset(name) {
  const [title, note, extension] = PRESETS[name] ?? [name, "", ""];
  const button = make("button", {
    onclick: () => edit({ ...mergeOptions({ preset: name }), output: renamed(extension) }),
  }, make("b", {}, title), make("small", {}, note));
  button.dataset.preset = name;
  return button;
}

watch(() => {
  const { status } = state;
  if (!status || !source()) return;
  const { presets, formats } = status;
  const preset = presets.find(({ name }) => name === option("preset"));

  fill($("presets"), presets, () => ["", ...presets.map(({ name }) => name)].map(makePreset));
  fill($("format"), formats, () => formats.map(name => new Option(name.toUpperCase(), name)));
  press("preset", option("preset"));
  field("format").value = format();
  if (document.activeElement !== $("name")) field("name").value = fileName();
  field("sound").checked = Boolean(option("audio")) ||
    !(option("no-audio") || preset?.options.includes("--no-audio"));
  $("still-file").hidden = !edits().still;
  $("still-name").textContent = edits().still ?? "";
  showEstimate(status);
  showJob(status);
  if (queued && isSaved()) {
    queued();
    queued = undefined;
  }
});

$("format").onchange = () => edit({ output: renamed(field("format").value) });
$("name").onchange = () => {
  const name = field("name").value.trim();
  /* A dot may also be part of a date or a version. */
  const hasFormat = /\.[a-z][a-z\d]{2,3}$/i.test(name);
  edit({ output: !name ? undefined : hasFormat ? name : `${name}.${format() || "mp4"}` });
};
$("name").onblur = () => update();
$("sound").onchange = () => withOptions(field("sound").checked
  ? { audio: option("preset") ? true : "", "no-audio": "" } : { audio: "", "no-audio": true });
$("export-start").onclick = () => (state.status?.export?.state === "running"
  ? ask("DELETE", "export").catch(complain) : request(false));
$("download").onclick = () => download().catch(complain);
$("copy").onclick = () => copyCommand().catch(complain);
$("still-save").onclick = () => request(true);
$("still-open").onclick = () => $("still-input").click();
$("still-remove").onclick = () => edit({ still: undefined });
$("still-input").onchange = () => {
  for (const file of field("still-input").files ?? [])
    upload("still", file).then(async reply => edit({ still: (await reply.json()).still }))
      .catch(complain);
  field("still-input").value = "";
};
