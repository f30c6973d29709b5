// The edits that buttons, keys and dragging all make.

import { hideProgress, showProgress, tellProgress } from "./progress.js";
import { edit } from "./plan.js";
import { nameOf, plan } from "./state.js";
import { capital, change, count } from "./words.js";

// A quote also has the type of a route's vehicle, and its position there.
export const targetOf = ({ route, vehicle_type }) => (route == null ? { route: null, vehicle_type } : { route });

export function move(customer, target) {
  const where = nameOf(target);
  const words = (done) => `Moved ${customer} to ${where}: ${change(done.extra_cost)}.`;
  return edit("move", { customer, ...targetOf(target) }, words);
}

export function togglePin(customer) {
  const isPinned = plan.pins.includes(plan.ids.indexOf(customer));
  const words = isPinned ? `${customer} is no longer pinned.` : `${customer} is pinned to its vehicle.`;
  return edit(isPinned ? "unpin" : "pin", { customer }, () => words);
}

export function toggleLock(route) {
  const { isLocked } = plan.routes[route];
  const words = `${capital(nameOf({ route }))} is ${isLocked ? "unlocked" : "locked"}.`;
  return edit(isLocked ? "unlock" : "lock", { route }, () => words);
}

export const cancel = (customer) =>
  edit("cancel", { customer }, (done) => `Cancelled ${customer}: ${change(done.extra_cost)}.`);

export async function improve() {
  const seconds = plan.ids.length > 300 ? 10 : 3;
  const [stop, began] = [new AbortController(), performance.now()];
  const share = () => (performance.now() - began) / 1000 / seconds;
  const tell = () => tellProgress("Pinned orders and locked routes stay as they are.", share(), true);
  showProgress("Improving", { keep: () => stop.abort() });
  const ticking = setInterval(tell, 100);
  await edit("improve", { time_limit: seconds }, outcome, { signal: stop.signal }).finally(() => {
    clearInterval(ticking);
    hideProgress();
  });
}

function outcome({ routes, extra_cost: extra }) {
  const total = (part) => routes.reduce((sum, route) => sum + route[part].length, 0);
  const served = total("gained") - total("lost");
  if (Math.abs(extra) < 0.005 && !served) return "No better plan was found.";
  const more = served > 0 ? `, and ${count(served, "more order")} served` : "";
  return `${count(routes.length, "route")} changed${more}: ${change(extra)}.`;
}
