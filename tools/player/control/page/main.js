// Shows what a sign is doing, and gives it commands.
// SPDX-License-Identifier: LGPL-2.1-or-later

/**
 * @typedef {{name: string, mode: string, due: boolean, failure: ?string}} Item
 * @typedef {{item: ?string, number: number, position: ?number, duration: ?number,
 *   next: ?string, solving: ?string, on: boolean, paused: boolean, blank: boolean,
 *   muted: boolean, volume: number, rotation: number, late_frames: number, failures: number,
 *   memory: number, clock: {local_time: string}, actions: string[], items: Item[]}} Status
 */

const POLL_MS = 1000, TIMEOUT_MS = 15000, NOTICE_MS = 6000;
const GONE = "The sign does not answer.";

/** @param {string} selector */
const $ = selector => /** @type {HTMLElement} */ (document.querySelector(selector));
const volume = /** @type {HTMLInputElement} */ ($("#volume"));
const picture = /** @type {HTMLImageElement} */ ($("#screen"));
let token = new URLSearchParams(location.hash.slice(1)).get("token") ||
  sessionStorage.getItem("token") || "";
let listed = "", noticeTimer = 0, isSliding = false;

/** @param {string} text It is hidden if this is empty. */
function notify(text) {
  $("#notice").textContent = text;
  $("#notice").hidden = !text;
  clearTimeout(noticeTimer);
  if (text && text !== GONE) noticeTimer = setTimeout(() => notify(""), NOTICE_MS);
}

/** @param {string} path @param {string} [command] @returns {Promise<Response>} */
function ask(path, command) {
  const aborter = new AbortController();
  setTimeout(() => aborter.abort(), TIMEOUT_MS);
  return fetch(`api/v1/${path}`, {
    method: command ? "POST" : "GET",
    headers: { Authorization: `Bearer ${token}` },
    body: command && JSON.stringify({ command }),
    signal: aborter.signal,
  });
}

/** @param {string} name */
const shorten = name => name.includes("://") ? name : name.slice(name.lastIndexOf("/") + 1);

/** @param {number} seconds */
const formatTime = seconds =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

/** @param {string} label @param {string} command @returns {HTMLButtonElement} */
function makeButton(label, command) {
  const button = document.createElement("button");
  button.textContent = label;
  button.dataset.command = command;
  return button;
}

/** @param {Item} item @param {number} index @returns {HTMLElement} */
function makeRow(item, index) {
  const row = document.createElement("li"), detail = document.createElement("small");
  const button = makeButton(shorten(item.name), `goto ${index + 1}`);
  detail.textContent = item.failure || (item.due ? item.mode : "not due now");
  button.disabled = !item.due;
  button.classList.toggle("failed", Boolean(item.failure));
  button.append(detail);
  row.append(button);
  return row;
}

/** @param {string} command @param {string} opposite @param {boolean} isOn */
function showSwitch(command, opposite, isOn) {
  const button = $(`#${command}`), word = isOn ? opposite : command;
  button.dataset.command = word;
  button.textContent = word[0].toUpperCase() + word.slice(1);
  button.classList.toggle("on", isOn);
}

/** @param {Status} status */
function show(status) {
  const { item, position, duration, next, solving } = status;
  picture.style.transform = `rotate(${-status.rotation}deg)`;
  picture.classList.toggle("on-side", status.rotation % 180 !== 0);
  $("#item").textContent =
    item ? shorten(item) : status.on ? "Nothing is on show" : "The screen is off";
  $("#position").setAttribute("value", String(duration ? (position || 0) / duration : 0));
  $("#state").textContent = [
    duration && `${formatTime(position || 0)} of ${formatTime(duration)}`,
    next && next !== item && `Next: ${shorten(next)}`,
    solving && `Solving ${shorten(solving)}`,
  ].filter(Boolean).join(" · ");
  $("#figures").textContent = [
    `Time ${status.clock.local_time.slice(11, 16)}`, `Late frames ${status.late_frames}`,
    `Failures ${status.failures}`, `Memory ${Math.round(status.memory / 2 ** 20)} MiB`,
  ].join(" · ");
  showSwitch("pause", "resume", status.paused);
  showSwitch("blank", "unblank", status.blank);
  showSwitch("mute", "unmute", status.muted);
  if (!isSliding) volume.value = String(status.volume);

  // Buttons that are made anew lose the focus, and a finger that is on them.
  const list = JSON.stringify([status.items, status.actions]);
  if (list !== listed) {
    $("#items").replaceChildren(...status.items.map(makeRow));
    $("#actions").replaceChildren(
      ...status.actions.map(name => makeButton(name, `trigger ${name}`)));
  }
  listed = list;
  document.querySelectorAll("#items button").forEach((button, index) =>
    button.setAttribute("aria-current", String(index + 1 === status.number)));
}

async function refresh() {
  const reply = token ? await ask("status") : null;
  const isLocked = !reply || reply.status === 401;
  if (isLocked && token) notify("That is not this sign's token.");
  if (isLocked) token = "";
  $("#login").hidden = !isLocked;
  $("main").hidden = isLocked;
  if (!reply || !reply.ok) return;
  sessionStorage.setItem("token", token);
  show(await reply.json());
  if ($("#notice").textContent === GONE) notify("");

  const shot = await ask("screenshot"), before = picture.src;
  if (!shot.ok) return;
  picture.src = URL.createObjectURL(await shot.blob());
  URL.revokeObjectURL(before);
}

async function poll() {
  if (!document.hidden) await refresh().catch(() => notify(GONE));
  setTimeout(poll, POLL_MS);
}

/** @param {string} command */
async function send(command) {
  try {
    const reply = await ask("command", command), body = await reply.json();
    notify(reply.ok ? "" : body.error);
    if (reply.ok) show(body);
  } catch (error) {
    notify(GONE);
  }
}

$("main").addEventListener("click", event => {
  const button = /** @type {Element} */ (event.target).closest("button");
  if (button && button.dataset.command) send(button.dataset.command);
});
volume.addEventListener("input", () => { isSliding = true; });
volume.addEventListener("change", () => {
  isSliding = false;
  send(`volume ${volume.value}`);
});
$("#login").addEventListener("submit", event => {
  event.preventDefault();
  // Anything else cannot go into a header.
  token = /** @type {HTMLInputElement} */ ($("#token")).value.trim().replace(/[^!-~]/g, "?");
  notify("");
  refresh().catch(() => notify(GONE));
});
poll();
