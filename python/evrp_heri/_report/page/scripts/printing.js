// The button prints the stop lists alone; the browser's own command prints everything.

const printButton = document.getElementById("print");

printButton?.addEventListener("click", () => {
  document.body.classList.add("lists-only");
  print();
});

document.addEventListener("choice", () => {
  if (printButton) printButton.textContent = chosen ? "Print this stop list" : "Print stop lists";
});

addEventListener("beforeprint", () => {
  for (const list of all(".list")) list.open = true;
});

addEventListener("afterprint", () => {
  document.body.classList.remove("lists-only");
  for (const list of all(".list")) list.open = list.dataset.vehicle === chosen;
});
