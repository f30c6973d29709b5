// The files of the plan on show. They are fetched, since a link cannot carry the token.

import { request } from "./api.js";
import { fill, h, one } from "./dom.js";
import { catchUp } from "./plan.js";
import { all } from "./report.js";
import { plan } from "./state.js";

const DAY_MS = 86_400_000;
const dialog = one("#downloads");
const notes = one("#download-notes");

const later = (date, days) => new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);

export function openDownloads() {
  const { date, timezone } = one('[data-file="ocpp.json"]');
  const today = new Date().toLocaleDateString("sv");
  date.value = plan.date ? later(plan.date, plan.firstDay) : date.value || later(today, 1);
  timezone.value = plan.timezone ?? (timezone.value || Intl.DateTimeFormat().resolvedOptions().timeZone);
  [date.readOnly, timezone.readOnly] = [Boolean(plan.date), Boolean(plan.timezone)];
  for (const form of all(".of-yard")) form.hidden = !plan.hasYard;
  one("#no-yard").hidden = plan.hasYard;
  fill(notes);
  dialog.showModal();
}

dialog.addEventListener("submit", async (event) => {
  event.preventDefault();
  const { file } = event.target.dataset;
  const query = new URLSearchParams([...new FormData(event.target), ["version", plan.version]]);
  // A plan with a night in the yard begins on the eve of its routes.
  if (query.has("date")) query.set("date", later(query.get("date"), -plan.firstDay));
  fill(notes, h("p", { class: "note" }, "Writing…"));
  try {
    const response = await request(`page/plans/${plan.id}/${file}?${query}`);
    const href = URL.createObjectURL(await response.blob());
    h("a", { href, download: `${plan.title} - ${file}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    fill(notes, JSON.parse(response.headers.get("X-Warnings")).map((words) => h("p", { class: "warning" }, words)));
  } catch (refusal) {
    if (refusal.code !== "outdated") return fill(notes, h("p", { class: "refusal" }, refusal.message));
    dialog.close();
    await catchUp("Look at it before you download it.");
  }
});
