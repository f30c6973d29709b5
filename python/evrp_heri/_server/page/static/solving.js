// Starts a job, follows it, and opens its result as a live plan.

import { Refusal, ask, request } from "./api.js";
import { say } from "./dom.js";
import { hideProgress, showProgress, tellProgress } from "./progress.js";
import { count, money } from "./words.js";

const POLL_MS = 250;

export async function solve(upload, seconds) {
  const instance = await ask("page/instance", upload);
  const { id } = await ask("v1/jobs", { instance, time_limit: seconds, server_roads: upload.roads });
  history.replaceState(null, "", `?job=${id}`);
  await follow(id, seconds);
}

export async function follow(id, seconds) {
  const path = `v1/jobs/${encodeURIComponent(id)}`;
  let isAbandoned = false;
  showProgress("Solving", { keep: () => ask(`${path}/cancel`, {}), abandon: () => (isAbandoned = true) });
  try {
    let job = await ask(path);
    while (["queued", "running"].includes(job.status) && !isAbandoned) {
      tell(job, seconds);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      job = await ask(path);
    }
    if (job.status === "failed") throw new Refusal(job.errors);
    if (isAbandoned) {
      await request(path, undefined, { method: "DELETE" });
      say("The search is cancelled.");
    } else {
      tellProgress("Opening the plan…");
      const plan = await ask("v1/plans", { job: id });
      // Going back then leads to the start, and makes no second plan of the job.
      history.replaceState(null, "", location.pathname);
      return location.assign(`?plan=${plan.id}`);
    }
  } catch (error) {
    say(error.message, "bad");
    // The job may outlive a break in the connection, and a reload finds it again.
    if (error.code === "unreachable") return;
  } finally {
    hideProgress();
  }
  history.replaceState(null, "", location.pathname);
}

function tell({ status, progress }, seconds) {
  if (status === "queued") return tellProgress("Waiting for other searches to end…");
  if (progress?.cost == null) return tellProgress("Looking for a first plan…");
  const missing = progress.missing ? `, ${count(progress.missing, "order")} not served` : "";
  const best = `Best so far: cost ${money(progress.cost)}, ${count(progress.vehicles, "vehicle")}${missing}`;
  tellProgress(best, progress.seconds / seconds, true);
}
