// The selected order, beside the vehicle that the report's code has chosen.

import { one, say } from "./dom.js";
import { all, choose, chosen, hideTip, showDay } from "./report.js";
import { draw, findCallers, isCustomer, map, placesAt, readSheet, sheet, svgElement } from "./report.js";
import { plan, routeOf } from "./state.js";

const marker = svgElement("g", { id: "picked" }, svgElement("circle", { class: "pin", r: 13 }));

// An id, which outlives the edits that give its place another index.
export let selected;
export const placeOfSelected = () => plan.ids.indexOf(selected);
export const isOnSelected = (event) => placesAt(event).includes(placeOfSelected());

export function select(id, isNew = true) {
  const route = plan.routes[routeOf(plan.ids.indexOf(id))];
  const days = one("#day");
  if (route && days?.value && days.value !== String(route.day)) showDay(String(route.day), false);
  choose(String(route?.vehicle ?? ""), isNew && String(route?.vehicle) !== chosen);
  selected = id;
  mark();
}

function mark() {
  const place = placeOfSelected();
  for (const element of all(".selected")) element.classList.remove("selected");
  for (const element of all(`[data-order="${place}"]`)) element.classList.add("selected");
  if (place < 0) marker.remove();
  else {
    marker.setAttribute("transform", `translate(${sheet.places[place].slice(0, 2)})`);
    one("#ring").before(marker);
  }
  document.dispatchEvent(new Event("selection"));
}

document.addEventListener("choice", ({ detail: { isNew } }) => {
  if (isNew) selected = undefined;
  if (isNew && one("#toast.bad")) say("");
  mark();
});

document.addEventListener("drawn", () => {
  readSheet();
  findCallers();
  hideTip();
  if (!plan.ids.includes(selected)) selected = undefined;
  const isThere = plan.routes.some((route) => String(route.vehicle) === chosen);
  if (one("#day")) showDay(one("#day").value, false);
  if (selected === undefined) choose(isThere ? chosen : "", false);
  else select(selected, false);
  draw();
});

map.addEventListener("places", ({ detail }) => {
  // Each click takes the next of the orders at one address.
  const orders = detail.filter(isCustomer).map((place) => plan.ids[place]);
  const last = orders.indexOf(map.dataset.last);
  if (orders.length) select((map.dataset.last = orders[(last + 1) % orders.length]));
});

one("#board").addEventListener("click", (event) => {
  const order = event.target.closest("[data-order]");
  if (!order) return;
  event.preventDefault();
  select(plan.ids[order.dataset.order]);
});

// The map has each order's words already, so the timeline is sent without them.
one("#lanes").addEventListener("pointerover", ({ target }) => {
  if (target.dataset.order) target.dataset.tip = sheet.places[target.dataset.order][2];
});

one("#find").addEventListener("submit", (event) => {
  event.preventDefault();
  const input = event.target.words;
  const words = input.value.trim().toLowerCase();
  const hasWords = (place) => sheet.places[place][2].toLowerCase().includes(words);
  const orders = plan.ids.filter((_, place) => isCustomer(place) && hasWords(place));
  const exact = orders.filter((id) => id.toLowerCase() === words);
  const found = [...new Set([...exact, ...orders])];
  if (found.length) return select(found[(found.indexOf(selected) + 1) % found.length]);
  input.setCustomValidity("No order has these words.");
  input.reportValidity();
});
one("#find").addEventListener("input", ({ target }) => target.setCustomValidity(""));
