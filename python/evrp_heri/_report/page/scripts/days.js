// Of several days the page shows one at a time, which keeps a week quick and legible.

const dayMenu = document.getElementById("day");

function showDay(day, isNew = true) {
  dayMenu.value = day;
  for (const element of all("[data-day]")) {
    element.classList.toggle("other-day", day !== "" && element.dataset.day !== day);
  }
  for (const row of all("tr[data-opens]")) row.classList.toggle("open", row.dataset.opens === day);
  choose(chosen, isNew);
}

if (dayMenu) {
  dayMenu.addEventListener("change", () => showDay(dayMenu.value));
  document.addEventListener("click", (event) => {
    const opener = event.target.closest("[data-opens]");
    if (opener) showDay(opener.dataset.opens);
  });
  showDay(dayMenu.options[1].value);
  document.body.classList.add("by-day");
}
