// The chosen vehicle, which every part of the page highlights. The scripts share one scope.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const shown = (selector, root) => all(selector, root).filter((each) => !each.closest(".other-day"));
const menu = document.getElementById("choice");
let chosen = "";

// Unless the choice `isNew`, it is only marked again, and nothing scrolls or zooms.
function choose(vehicle, isNew = true) {
  chosen = vehicle;
  document.body.classList.toggle("has-choice", vehicle !== "");
  for (const element of all(".chosen, .ahead")) element.classList.remove("chosen", "ahead");
  const own = all(`[data-vehicle="${vehicle}"]`);
  for (const element of own) {
    element.classList.add("chosen");
    for (const id of element.dataset.ahead?.split(" ") ?? []) {
      document.getElementById(id).classList.add("ahead");
    }
  }
  for (const list of all(".list")) list.open = list.dataset.vehicle === vehicle;
  for (const button of all("#fleet button")) {
    button.setAttribute("aria-pressed", button.closest("tr").dataset.vehicle === vehicle);
  }
  if (menu) menu.value = vehicle;
  if (isNew) for (const box of shown(".scrolls")) reveal(box, shown(".chosen", box));
  document.dispatchEvent(new CustomEvent("choice", { detail: { isNew } }));
}

// Scrolls the box, and not the page, unless one of the elements is already in sight.
function reveal(box, elements) {
  const frame = box.getBoundingClientRect();
  const spots = elements.map((element) => element.getBoundingClientRect());
  if (spots.length && !spots.some((spot) => spot.top >= frame.top && spot.bottom <= frame.bottom)) {
    box.scrollTop += spots[0].top - frame.top - frame.height / 3;
  }
}

menu?.addEventListener("change", () => choose(menu.value));

document.addEventListener("click", (event) => {
  const owner = event.target.closest("[data-vehicle]");
  if (!owner || owner.closest("#map") || event.defaultPrevented) return;
  const vehicle = owner.dataset.vehicle;
  if (!owner.matches(".list")) {
    // A tap for a bar's details must not undo the choice.
    choose(vehicle === chosen && !event.target.closest("[data-tip]") ? "" : vehicle);
  } else if (event.target.closest("summary")) {
    event.preventDefault();
    choose(owner.open ? "" : vehicle);
    event.target.closest("summary").scrollIntoView({ block: "nearest" });
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") choose("");
  // The table is one stop for Tab, however large the fleet.
  const rowButtons = shown("#fleet button");
  const row = rowButtons.indexOf(event.target);
  const rows = { ArrowDown: row + 1, ArrowUp: row - 1, Home: 0, End: rowButtons.length - 1 };
  const next = row >= 0 && rowButtons[rows[event.key]];
  if (next) {
    event.preventDefault();
    next.focus();
    choose(next.closest("tr").dataset.vehicle);
  }
});
