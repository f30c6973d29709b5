// Drags an order to a vehicle. The cost, or the reason why not, shows before it is dropped.

import { timeOf } from "./clock.js";
import { fill, h, one } from "./dom.js";
import { move } from "./edits.js";
import { quote } from "./plan.js";
import { all, hideTip } from "./report.js";
import { isOnSelected, placeOfSelected, select } from "./selection.js";
import { nameOf, plan, routeOf } from "./state.js";
import { capital, change, money } from "./words.js";

const SLOP = 5;
const EDGE = 24;
const SCROLL = 8;
const MOST_MARKED = 8;
const ghost = one("#ghost");
const box = one("#vans .scrolls");
let drag;

const targetOf = ({ dataset: { spare, route } }) =>
  route === undefined ? { route: null, vehicle_type: spare } : { route: Number(route) };

function press(event) {
  const isOnMap = event.target.closest("#map") && isOnSelected(event);
  const place = isOnMap ? placeOfSelected() : Number(event.target.closest("[data-order]")?.dataset.order);
  if (event.button !== 0 || !(place >= 0)) return;
  // Or else the map would pan.
  event.stopPropagation();
  drag = { id: plan.ids[place], from: routeOf(place), start: event, answers: new Map() };
}

async function begin(own) {
  own.hasBegun = true;
  document.body.classList.add("dragging");
  ghost.hidden = false;
  select(own.id, false);
  follow();
  const { quotes } = await quote({ customer: own.id, limit: MOST_MARKED });
  if (drag !== own) return;
  for (const { route, vehicle_type: type, extra_cost: cost } of quotes) {
    const lane = one(route == null ? `[data-spare="${CSS.escape(type)}"]` : `.duty[data-route="${route}"]`);
    if (lane && route !== own.from) lane.dataset.offer = `${cost < -0.005 ? "−" : "+"}${money(Math.abs(cost))}`;
  }
}

// Once a frame, as the lanes may scroll under a pointer that rests.
function follow() {
  if (!drag?.hasBegun) return;
  const { clientX: x, clientY: y } = drag.at;
  const { left, top, bottom } = box.getBoundingClientRect();
  if (x > left && Math.abs(y - top) < EDGE) box.scrollTop -= SCROLL;
  if (x > left && Math.abs(y - bottom - EDGE / 2) < EDGE) box.scrollTop += SCROLL;
  // To the left, as the prices are on the right.
  const [width, height] = [ghost.offsetWidth, ghost.offsetHeight];
  ghost.style.translate = `${Math.max(x - width, 8)}px ${Math.min(y + 20, innerHeight - height - 8)}px`;
  const lane = laneAt(drag.at);
  if (lane !== drag.lane) {
    drag.lane = lane;
    tell();
  }
  requestAnimationFrame(follow);
}

function laneAt({ clientX, clientY }) {
  const lane = document.elementFromPoint(clientX, clientY)?.closest(".duty[data-route], .duty[data-spare]");
  return lane && targetOf(lane).route !== drag.from ? lane : null;
}

// One quote at a time, so that sweeping over a large fleet leaves no queue behind.
async function tell() {
  const own = drag;
  const { id, lane, answers } = own;
  const answer = answers.get(lane);
  const [offer] = answer?.quotes ?? [];
  const tone = offer ? "can" : answer ? "cannot" : "asked";
  const price = offer && `${capital(change(offer.extra_cost))}, at ${timeOf(offer.start_min)}`;
  const verdict = lane ? (price ?? answer?.reason ?? "Pricing…") : "Drop it on another vehicle";
  ghost.className = tone;
  fill(ghost, h("b", {}, lane ? `${id} to ${nameOf(targetOf(lane))}` : id), verdict);
  for (const each of all("[data-verdict]")) delete each.dataset.verdict;
  if (lane) lane.dataset.verdict = tone;
  if (!lane || answer || own.isAsking) return;
  own.isAsking = true;
  answers.set(lane, await quote({ customer: id, ...targetOf(lane) }));
  own.isAsking = false;
  if (drag === own) tell();
}

function end() {
  drag = undefined;
  ghost.hidden = true;
  document.body.classList.remove("dragging");
  for (const { dataset } of all(".duty")) for (const name of ["offer", "verdict"]) delete dataset[name];
}

one("#board").addEventListener("pointerdown", press, { capture: true });

document.addEventListener("pointermove", (event) => {
  if (!drag) return;
  drag.at = event;
  const { clientX, clientY } = drag.start;
  if (!drag.hasBegun && Math.hypot(event.clientX - clientX, event.clientY - clientY) > SLOP) begin(drag);
  if (drag.hasBegun) hideTip();
});

document.addEventListener("pointerup", (event) => {
  const [id, lane] = [drag?.id, drag?.hasBegun && laneAt(event)];
  if (drag) end();
  if (lane) move(id, targetOf(lane));
});

for (const type of ["pointercancel", "drawing"]) document.addEventListener(type, end);
document.addEventListener("keydown", ({ key }) => key === "Escape" && end());
