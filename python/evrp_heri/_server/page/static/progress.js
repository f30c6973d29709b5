// The dialog that is open while the server searches.

import { one } from "./dom.js";

const dialog = one("#progress");

// Both stop the search, with its result or without. Escape does the second, if there is one.
export function showProgress(title, { abandon, keep }) {
  one("h2", dialog).textContent = title;
  one("#abandon").hidden = !abandon;
  one("#abandon").onclick = abandon;
  one("#keep").onclick = keep;
  dialog.oncancel = abandon ?? keep;
  tellProgress("Starting…");
  dialog.showModal();
}

// Without a `share`, the bar only shows that something is happening.
export function tellProgress(words, share, canKeep = false) {
  one("#best").textContent = words;
  one("#keep").disabled = !canKeep;
  if (share >= 0) one("progress", dialog).value = share;
  else one("progress", dialog).removeAttribute("value");
}

export const hideProgress = () => dialog.close();
