// Details on hover or tap. They go in as text, never as markup.

const tooltip = document.getElementById("tooltip");

function showTip(words, { clientX, clientY }) {
  tooltip.textContent = words;
  tooltip.hidden = false;
  const { width, height } = tooltip.getBoundingClientRect();
  const page = document.documentElement;
  const fitsBelow = clientY + 18 + height < page.clientHeight;
  tooltip.style.left = `${Math.max(8, Math.min(clientX + 14, page.clientWidth - width - 8))}px`;
  tooltip.style.top = `${fitsBelow ? clientY + 18 : Math.max(8, clientY - height - 14)}px`;
}

function hideTip() {
  tooltip.hidden = true;
}

for (const type of ["pointermove", "click"]) {
  document.addEventListener(type, (event) => {
    if (event.target.closest("#map")) return;
    const owner = event.target.closest("[data-tip]");
    if (owner) showTip(owner.dataset.tip, event);
    else hideTip();
  });
}
document.addEventListener("scroll", hideTip);
document.addEventListener("keydown", hideTip);
