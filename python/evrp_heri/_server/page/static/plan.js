// Draws the live plan, and asks for its quotes and edits.

import { ask } from "./api.js";
import { reworded } from "./clock.js";
import { h, one, say } from "./dom.js";
import { plan } from "./state.js";

// The map keeps its frame, and so the part that is in sight.
const KEPT = { chart: ["lines", "marks", "map-legend"], "day-menu": [] };
const OUTDATED = "This plan was changed elsewhere, so it has been refreshed.";

// The only markup that the page takes is the server's drawing, in which users' text is escaped.
const policy = globalThis.trustedTypes?.createPolicy("drawing", { createHTML: (html) => html });
let turn = Promise.resolve();

async function refresh(query = "") {
  const { version, html } = await ask(`page/plans/${plan.id}/drawing${query}`);
  if (version <= plan.version) return;
  const parts = new DOMParser().parseFromString(policy?.createHTML(html) ?? html, "text/html");
  document.dispatchEvent(new Event("drawing"));
  const ids = [...parts.body.children].flatMap(({ id }) => (plan.ids && KEPT[id]) ?? id);
  for (const id of ids) {
    const [old, fresh] = [document, parts].map((root) => root.getElementById(id));
    old.setAttribute("class", fresh.getAttribute("class") ?? "");
    old.replaceChildren(...fresh.childNodes);
  }
  Object.assign(plan, JSON.parse(one("#facts").textContent), { version });
  document.title = one("#title").textContent = plan.title;
  document.dispatchEvent(new Event("drawn"));
}

export async function openPlan(id) {
  plan.id = encodeURIComponent(id);
  await refresh();
  one("#board").hidden = false;
}

export async function catchUp(more = "") {
  await refresh();
  say(`${OUTDATED} ${more}`, "warning");
}

const none = (reason) => ({ quotes: [], reason });

// Quotes of another version than the one on show would name other routes.
export async function quote(body) {
  await turn;
  const version = plan.version;
  const answer = await ask(`v1/plans/${plan.id}/quote`, body).catch((refusal) => none(refusal.message));
  await turn;
  if (answer.version > plan.version) await catchUp();
  if (plan.version !== version) return none("The plan has changed; ask again");
  return { ...answer, reason: reworded(answer.reason ?? "") };
}

// `words` says what was done, given the server's answer. Edits take turns; a refused one gives nothing.
export function edit(verb, body, words, more) {
  const seen = plan.version;
  const make = async () => {
    document.body.classList.add("busy");
    try {
      // A route's index means something only in the version that it was read from.
      const version = "route" in body ? seen : plan.version;
      const done = await ask(`v1/plans/${plan.id}/${verb}`, { ...body, version }, more);
      const said = words(done);
      await refresh();
      say(said, "", verb !== "undo" && h("button", { click: undo }, "Undo"));
      return done;
    } catch (refusal) {
      if (refusal.code === "outdated") await catchUp("Your edit was not made.");
      // The search takes a moment to end, and until then the server would draw the plan before it.
      else if (refusal.code === "aborted") await refresh("?settled").then(() => say("The search is stopped, with the best plan so far."));
      else say(reworded(refusal.message), "bad");
    } finally {
      document.body.classList.remove("busy");
    }
  };
  const made = turn.then(make);
  turn = made.catch(() => {});
  return made;
}

export const undo = () => edit("undo", {}, () => "The last edit is undone.");
export const redo = () => edit("redo", {}, () => "The edit is made again.");
