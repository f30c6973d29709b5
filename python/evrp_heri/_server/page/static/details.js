// The panel under the map: the selected order with the ways to move it, or the chosen vehicle's stops.

import { timeOf } from "./clock.js";
import { fill, h, one, option } from "./dom.js";
import { cancel, move, toggleLock, togglePin } from "./edits.js";
import { quote } from "./plan.js";
import { all, choose, chosen, sheet } from "./report.js";
import { placeOfSelected, selected } from "./selection.js";
import { nameOf, plan, routeOf } from "./state.js";
import { capital, change } from "./words.js";

const MOST_OFFERS = 3;
const NO_ROOM = "No room was found on another vehicle. Choose one to see why.";
const panel = one("#details");
let onShow;

const button = (key, label, click) => h("button", { "data-key": key, click }, label);
const close = () => h("button", { class: "close", "aria-label": "Close", click: () => choose("") }, "×");
const lockButton = (route) =>
  button(`route ${route}`, plan.routes[route].isLocked ? "Unlock route" : "Lock route", () => toggleLock(route));

// A line for each quote, with a button that takes it; or else the reason.
export function offers({ quotes, reason }, verb, take) {
  const line = (offer) =>
    h(
      "li",
      {},
      h("span", {}, h("b", {}, capital(change(offer.extra_cost))), ` on ${nameOf(offer)}, at ${timeOf(offer.start_min)}`),
      h("button", { type: "button", "aria-label": `${verb} to ${nameOf(offer)}`, click: () => take(offer) }, verb),
    );
  return quotes.length ? h("ul", {}, quotes.map(line)) : h("p", { class: "refusal" }, reason);
}

function ofOrder(id, place) {
  const route = routeOf(place);
  const list = h("div", { class: "offers", "aria-live": "polite" });
  const others = plan.routes.map((_, index) => ({ route: index })).filter((each) => each.route !== route);
  const spares = all("[data-spare]").map((lane) => ({ route: null, vehicle_type: lane.dataset.spare }));
  const targets = [...others, ...spares];
  const menu = h(
    "select",
    { id: "target", "data-key": "target", change: price },
    option("", "the cheapest vehicles"),
    targets.map((target, index) => option(index, nameOf(target))),
  );

  async function price() {
    const asked = menu.value;
    fill(list, h("p", { class: "note" }, "Pricing…"));
    const answer = await quote({ customer: id, ...(targets[asked] ?? { limit: MOST_OFFERS + 1 }) });
    const quotes = answer.quotes.filter((offer) => offer.route !== route).slice(0, MOST_OFFERS);
    const isPinned = plan.pins.includes(place);
    const reason = answer.reason || (isPinned ? "It is pinned to its vehicle." : NO_ROOM);
    const take = (offer) => {
      panel.focus();
      move(id, offer);
    };
    if (menu.value === asked) fill(list, offers({ quotes, reason }, "Move", take));
  }
  price();

  const pin = button("pin", plan.pins.includes(place) ? "Unpin" : "Pin", () => togglePin(id));
  const drop = button("cancel", "Cancel order", () => cancel(id));
  const title = h("h2", {}, h("span", { class: "order", "data-order": place }, id));
  const about = sheet.places[place][2].slice(id.length + 1).split("\n");
  return [
    h("div", { class: "actions" }, title, route >= 0 && [pin, lockButton(route)], drop, close()),
    h("p", { class: "about" }, about.map((line) => h("span", {}, line))),
    h("label", { class: "target" }, "Move to ", menu),
    list,
  ];
}

function ofRoute({ who, name, outline, stops }, route) {
  const line = ({ place, serves, time, task, late }, number) => {
    const id = plan.ids[place];
    const label = serves ? h("button", { class: "order", "data-order": place }, id) : id;
    const words = [late && h("b", { class: "late" }, `${late} `), h("small", {}, task)];
    return h("tr", {}, h("td", {}, number || ""), h("td", {}, time), h("th", { scope: "row" }, label), h("td", {}, words));
  };
  return [
    h("h2", {}, `${capital(who)} · ${name}`, close()),
    h("p", { class: "actions" }, h("small", {}, outline), lockButton(route)),
    h("table", {}, stops.map(line)),
  ];
}

function show() {
  const state = JSON.stringify([plan.version, selected, chosen]);
  if (state === onShow) return;
  onShow = state;
  const hadFocus = document.activeElement.closest("#details, #attention");
  const ofChosen = (route, index) => (String(route.vehicle) === chosen ? ofRoute(route, index) : []);
  fill(panel, selected === undefined ? plan.routes.flatMap(ofChosen) : ofOrder(selected, placeOfSelected()));
  panel.hidden = !panel.children.length;
  if (hadFocus && !panel.contains(document.activeElement)) panel.focus();
  one("#side").scrollTop = 0;
}

// One change of the selection may be told in several steps.
document.addEventListener("selection", () => queueMicrotask(show));
