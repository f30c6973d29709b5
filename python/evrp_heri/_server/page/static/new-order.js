// The form that quotes a new order, and adds it.

import { minuteOf } from "./clock.js";
import { offers } from "./details.js";
import { field, fill, h, one } from "./dom.js";
import { targetOf } from "./edits.js";
import { edit, quote } from "./plan.js";
import { select } from "./selection.js";
import { nameOf, plan } from "./state.js";
import { change } from "./words.js";

const form = one("#order-form");
const list = one(".offers", form);
const FIGURE = { type: "number", min: 0, step: "any" };
const NUMBER = String.raw`\s*-?\d+(\.\d+)?\s*`;
const POSITION = { pattern: `${NUMBER},${NUMBER}`, title: "Two numbers, with a comma between them" };
let asked;

function fields() {
  const isOnGlobe = plan.axes[0] === "lat";
  return [
    field("Order", { name: "order", required: true, autocomplete: "off" }),
    field(isOnGlobe ? "Latitude, longitude" : "x, y", { name: "position", required: true, ...POSITION }),
    plan.dimensions.map((name, index) => field(name ? `Load (${name})` : "Load", { name: `load${index}`, ...FIGURE })),
    field("Minutes at the stop", { name: "service", ...FIGURE }),
    field("Earliest", { name: "earliest", type: "time" }),
    field("Latest", { name: "latest", type: "time" }),
  ];
}

function orderOf(given) {
  const position = given.position.split(",").map(Number);
  const loads = plan.dimensions.map((name, index) => [name, Number(given[`load${index}`])]);
  const order = {
    id: given.order.trim(),
    ...Object.fromEntries(plan.axes.map((axis, index) => [axis, position[index]])),
    demand: plan.dimensions[0] ? Object.fromEntries(loads) : loads[0][1],
    service_min: Number(given.service),
  };
  const shownDay = one("#day")?.value;
  const day = Number(shownDay || plan.firstDay);
  const { earliest, latest } = given;
  if (earliest || latest || shownDay) {
    // An end before the start is after midnight.
    const end = latest ? minuteOf(day + (latest < earliest), latest) : minuteOf(day + 1, "00:00");
    order.window = [minuteOf(day, earliest || "00:00"), end];
  }
  return order;
}

async function add(order, offer) {
  const where = nameOf(offer);
  const words = (done) => `Added ${order.id} to ${where}: ${change(done.extra_cost)}.`;
  if (!(await edit("add", { order, ...targetOf(offer) }, words))) return;
  form.reset();
  select(order.id);
  one("#details").focus();
}

function forget() {
  asked = undefined;
  fill(list);
}

export function openOrderForm() {
  if (!form.order) fill(one(".fields", form), fields());
  form.hidden = false;
  form.order.focus();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const order = (asked = orderOf(Object.fromEntries(new FormData(form))));
  fill(list, h("p", { class: "note" }, "Pricing…"));
  const answer = await quote({ order });
  if (asked !== order) return;
  fill(list, offers(answer, "Add", (offer) => add(order, offer))).scrollIntoView({ block: "nearest" });
});

// A price holds only for that order in that plan.
form.addEventListener("input", forget);
document.addEventListener("drawn", forget);
document.addEventListener("choice", ({ detail: { isNew } }) => isNew && (form.hidden = true));
one("#board").addEventListener("click", ({ target }) => target.closest("[data-order]") && (form.hidden = true));
one(".close", form).addEventListener("click", () => {
  form.hidden = true;
  one("#new-order").focus();
});
