// A button prints the stop lists or the yard schedule alone; the browser's own command prints everything.

const printButton = document.getElementById("print");

printButton?.addEventListener("click", () => {
  document.body.classList.add("lists-only");
  print();
});

document.getElementById("print-yard")?.addEventListener("click", () => {
  document.body.classList.add("yard-only");
  print();
});

document.addEventListener("choice", () => {
  if (printButton) printButton.textContent = chosen ? "Print this stop list" : "Print stop lists";
});

addEventListener("beforeprint", () => {
  for (const list of all(".list")) list.open = true;
  // Each starts a page, but for the first that is printed.
  for (const each of all(".first")) each.classList.remove("first");
  for (const part of [chosen ? ".list.chosen" : ".list", ".watch"]) shown(part)[0]?.classList.add("first");
});

addEventListener("afterprint", () => {
  document.body.classList.remove("lists-only", "yard-only");
  for (const list of all(".list")) list.open = list.dataset.vehicle === chosen;
});
