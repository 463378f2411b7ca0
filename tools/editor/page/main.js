/* Starts the page.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

import { drawComparison } from "./compare.js";
import "./crop.js";
import { $, all, field, onChoice, press } from "./dom.js";
import "./export.js";
import "./keys.js";
import "./notices.js";
import "./options.js";
import "./parts.js";
import { advance } from "./player.js";
import { drawStage } from "./stage.js";
import { connect, redo, state, undo, update, watch } from "./store.js";
import { drawPlayhead } from "./timeline.js";

let last = 0;

/** @param {number} now */
function animate(now) {
  requestAnimationFrame(animate);
  advance((now - last) / 1000);
  last = now;
  if (state.tool === "compare") drawComparison();
  else drawStage();
  drawPlayhead();
}

watch(() => {
  if (all(`button[data-tool=${state.tool}]`)[0].hidden) update({ tool: "adjust" });
  press("tool", state.tool);
  $("editor").dataset.using = state.tool;
  for (const panel of all("aside > section")) panel.hidden = panel.id !== `panel-${state.tool}`;
  field("undo").disabled = state.steps.past.length === 0;
  field("redo").disabled = state.steps.future.length === 0;
});

onChoice("tool", tool => update({ tool }));
$("undo").onclick = undo;
$("redo").onclick = redo;
/* A new run's address may differ only in its token. */
addEventListener("hashchange", () => location.reload());
connect();
requestAnimationFrame(animate);
