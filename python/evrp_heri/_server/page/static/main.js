// The address says what to show: `?plan=ID`, `?job=ID` or else the start.

import { say } from "./dom.js";
import { openPlan } from "./plan.js";
import { follow } from "./solving.js";
import { showStart } from "./start.js";

addEventListener("unhandledrejection", ({ reason }) => say(reason.message, "bad"));

const asked = new URLSearchParams(location.search);
if (asked.has("plan")) {
  openPlan(asked.get("plan")).then(
    () => import("./board.js"),
    (refusal) => {
      say(`The plan cannot be opened: ${refusal.message}`, "bad");
      return showStart();
    },
  );
} else {
  showStart().then(() => asked.has("job") && follow(asked.get("job")));
}
