// Brings the drawn plan to life. The report's code needs the map to be there when it loads.

import "./selection.js";
import "./dragging.js";
import "./keys.js";
import { one } from "./dom.js";
import { openDownloads } from "./downloads.js";
import { improve, toggleLock } from "./edits.js";
import { openOrderForm } from "./new-order.js";
import { redo, undo } from "./plan.js";
import { all, choose, map } from "./report.js";

const BUTTONS = {
  standing: () => choose(""),
  "new-order": openOrderForm,
  improve,
  undo,
  redo,
  download: openDownloads,
  help: () => one("#keys").showModal(),
};

for (const [id, act] of Object.entries(BUTTONS)) one(`#${id}`).addEventListener("click", () => act());

one("#lanes").addEventListener("click", (event) => {
  if (!event.target.closest(".lock")) return;
  event.preventDefault();
  toggleLock(Number(event.target.closest(".duty").dataset.route));
});

for (const button of all(".larger")) {
  button.addEventListener("click", () => (button.ariaPressed = button.ariaPressed !== "true"));
}

// This map is smaller than the report's, so its routes' numbers would cover each other sooner.
map.dataset.mostNumbers = 15;
document.body.classList.add("ready");
