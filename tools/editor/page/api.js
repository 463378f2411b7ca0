/* Requests to the command.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

export const token = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";

export class Refusal extends Error {
  /** @param {number} status 0 if nothing answered. @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @param {unknown} error */
export const statusOf = error => (error instanceof Refusal ? error.status : 0);

/** Asks again for as long as the command has nothing yet.
 * @param {string} method @param {string} path @param {object} [body]
 * @param {AbortSignal} [signal] @returns {Promise<Response>} */
export async function ask(method, path, body, signal) {
  for (;;) {
    const reply = await fetch(`/api/v1/${path}`, {
      method, signal,
      headers: { Authorization: `Bearer ${encodeURIComponent(token)}` },
      body: body instanceof Blob ? body : JSON.stringify(body),
    }).catch(() => {
      throw new Refusal(0, "The command does not answer.");
    });
    if (!reply.ok) {
      const { error } = await reply.json().catch(() => ({ error: reply.statusText }));
      throw new Refusal(reply.status, error);
    }
    if (reply.status !== 204 || method !== "GET") return reply;
  }
}

/** @param {string} method @param {string} path @param {object} [body]
 * @param {AbortSignal} [signal] */
export const json = async (method, path, body, signal) =>
  (await ask(method, path, body, signal)).json();

/** @param {"source" | "still"} kind @param {File} file */
export const upload = (kind, file) =>
  ask("PUT", `${kind}?name=${encodeURIComponent(file.name)}`, file);
