// The timeline is one stop for Tab, with arrows inside it; and single keys for the usual edits.

import { one } from "./dom.js";
import { toggleLock, togglePin } from "./edits.js";
import { redo, undo } from "./plan.js";
import { all, chosen, shown } from "./report.js";
import { placeOfSelected, selected } from "./selection.js";
import { plan, routeOf } from "./state.js";

const lanes = one("#lanes");
let focused;

const middle = (element) => element.getBoundingClientRect().x + element.offsetWidth / 2;

function neighbour(button, key) {
  const row = button.closest(".duty");
  const own = all("button", row);
  const at = own.indexOf(button);
  const along = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: own.length - 1 };
  if (key in along) return own[along[key]] ?? button;
  const step = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (!step) return undefined;
  const rows = shown(".duty[data-route]");
  const apart = (other) => Math.abs(middle(other) - middle(button));
  const others = all(`.${button.classList[0]}`, rows[rows.indexOf(row) + step] ?? row);
  return others.sort((a, b) => apart(a) - apart(b))[0] ?? one("button", rows[rows.indexOf(row) + step]);
}

function enterAt(button) {
  for (const each of all('[tabindex="0"]', lanes)) each.tabIndex = -1;
  if (button) button.tabIndex = 0;
}

const entry = () => shown(".selected", lanes)[0] ?? shown(".chosen .driver", lanes)[0] ?? shown("button", lanes)[0];

lanes.addEventListener("focusin", ({ target }) => enterAt(target));
lanes.addEventListener("keydown", (event) => {
  const next = neighbour(event.target, event.key);
  if (next) event.preventDefault();
  next?.focus();
});

document.addEventListener("selection", () => lanes.contains(document.activeElement) || enterAt(entry()));
document.addEventListener("drawing", () => {
  const { order, key } = document.activeElement.dataset;
  focused = lanes.contains(document.activeElement) && { id: plan.ids[order], key };
});
document.addEventListener("drawn", () => {
  if (!focused) return;
  const same = one(`[data-order="${plan.ids.indexOf(focused.id)}"], [data-key="${focused.key}"]`, lanes);
  (same ?? entry())?.focus();
});
enterAt(entry());

function routeInHand() {
  if (selected !== undefined) return routeOf(placeOfSelected());
  return Number(shown(`.duty[data-vehicle="${chosen}"]`)[0]?.dataset.route ?? -1);
}

const KEYS = {
  m: () => one("#target")?.focus(),
  p: () => selected !== undefined && togglePin(selected),
  l: () => routeInHand() >= 0 && toggleLock(routeInHand()),
  n: () => one("#new-order").click(),
  "/": () => one("#find input").select(),
  "?": () => one("#keys").showModal(),
};

document.addEventListener("keydown", (event) => {
  if (event.target.matches("input") || one("dialog[open]") || event.altKey) return;
  const key = event.key.toLowerCase();
  const withControl = { z: event.shiftKey ? redo : undo, y: redo };
  const act = event.ctrlKey || event.metaKey ? withControl[key] : !event.target.matches("select") && KEYS[key];
  if (!act) return;
  event.preventDefault();
  act();
});
