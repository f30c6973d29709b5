// Calls to the server, with its token if it asks for one.

import { one } from "./dom.js";

export class Refusal extends Error {
  constructor(errors) {
    super(errors.map((error) => error.message).join("; "));
    this.code = errors[0].code;
  }
}

let asking;

// The token lasts as long as the tab, and is never in an address.
function askForToken() {
  const dialog = one("#token");
  one(".note", dialog).textContent = sessionStorage.getItem("token")
    ? "That was not its token."
    : "Whoever started the server has it.";
  one("form", dialog).reset();
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true })).then(() => {
    sessionStorage.setItem("token", one("input", dialog).value.trim().replace(/[^!-~]/g, ""));
    asking = undefined;
  });
}

export async function request(path, body, more = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const sent = { method: body ? "POST" : "GET", body: JSON.stringify(body), headers, ...more };
  const response = await fetch(path, sent).catch(({ name }) => {
    const code = name === "AbortError" ? "aborted" : "unreachable";
    throw new Refusal([{ code, message: "The server does not answer. Is it still running?" }]);
  });
  if (response.ok) return response;
  if (response.status === 401) {
    await (asking ??= askForToken());
    return request(path, body, more);
  }
  // A proxy answers in its own way.
  const { errors } = await response.json().catch(() => ({}));
  throw new Refusal(errors ?? [{ code: "failed", message: `The server answers ${response.status}.` }]);
}

export const ask = async (...asked) => (await request(...asked)).json();
