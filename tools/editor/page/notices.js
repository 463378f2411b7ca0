/* Says what the command is doing or cannot do, and asks for a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { upload } from "./api.js";
import { $, field, setText } from "./dom.js";
import { complain, isCurrent, isSaved, source, state, undo, update, watch } from "./store.js";
import { reword } from "./words.js";

const MESSAGE_MS = 8000;
let opening = "";
let timer = 0;

/** @param {File | undefined} file */
async function open(file) {
  if (!file || opening) return;
  if (source()) {
    complain("A clip is open already. Run vloop edit again for another one.");
    return;
  }
  opening = file.name;
  update({ message: "" });
  await upload("source", file).catch(complain);
  opening = field("clip-input").value = "";
  update();
}

$("choose").onclick = () => $("clip-input").click();
$("clip-input").onchange = () => open(field("clip-input").files?.[0]);
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  addEventListener(type, event => {
    event.preventDefault();
    $("drop").classList.toggle("over", type === "dragover");
    if (type === "drop") open(event.dataTransfer?.files[0]);
  });
}
$("error-undo").onclick = undo;
$("dismiss").onclick = () => update({ message: "" });

/** @param {string} id @param {string | null | undefined} text */
function notify(id, text) {
  $(id).hidden = !text;
  setText($(`${id}-text`), text ?? "");
}

function describe() {
  const { status, link } = state;
  if (link !== "up") return "Not connected";
  if (!source()) return "";
  if (status?.error) return "Not solved";
  if (!isCurrent()) return state.loop ? "Updating the loop…" : "Finding the loop…";
  return status?.save_error ? "Not saved" : "Saved";
}

watch(() => {
  const { status, link } = state;
  const message = reword(state.message);
  const name = status?.source?.name;
  const isBusy = link === "up" && Boolean(source()) && !isCurrent() && !status?.error;

  document.title = name ? `${name} – vloop` : "vloop";
  document.body.dataset.state = !source() ? "empty" : isBusy ? "busy" : "ready";
  setText($("clip-name"), name ?? "");
  setText($("activity"), describe());
  $("progress").style.transform = `scaleX(${isBusy ? status?.solving?.done ?? 1 : 0})`;
  $("loading").hidden = !isBusy || Boolean(state.loop);
  setText($("loading-text"), status?.solving?.text || "Finding the loop");

  $("editor").hidden = $("actions").hidden = !source() || state.revision < 0;
  $("drop").hidden = !status || Boolean(source());
  setText($("drop-title"),
    opening ? `Opening ${opening}…` : name ? `Where is ${name}?` : "Drop a clip here");
  setText($("drop-text"), name
    ? "The project’s clip has moved. Drop it here, and your edits will carry on."
    : "A few seconds of water, fire, leaves or traffic make a seamless loop.");
  setText($("drop-folder"), `A copy is kept in ${status?.folder}`);
  field("choose").disabled = Boolean(opening);

  notify("link", {
    up: "",
    gone: `The command has stopped, or cannot be reached. ${isSaved() && !status?.save_error
      ? "Your work is saved." : "Your last change is not saved."
    } Run vloop edit again to carry on.`,
    refused: "This address has the wrong token. Open the one that vloop edit printed.",
  }[link]);
  notify("unsaved", status?.save_error && `The project is not saved. ${status.save_error}`);
  notify("error", reword(status?.error ?? ""));
  $("error-undo").hidden = state.steps.past.length === 0;
  if (message !== $("message-text").textContent) {
    clearTimeout(timer);
    timer = setTimeout(() => update({ message: "" }), MESSAGE_MS);
  }
  notify("message", message);
});
