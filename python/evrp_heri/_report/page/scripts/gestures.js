// Pan and zoom by mouse, touch, keys and buttons.

const fingers = new Map();
const CLICK_SLOP = 5;
let travelled = 0;

const KEYS = {
  "+": () => zoomBy(1.6),
  "=": () => zoomBy(1.6),
  "-": () => zoomBy(1 / 1.6),
  0: () => look(whole.x, whole.y, 1),
  ArrowLeft: () => panBy(-60, 0),
  ArrowRight: () => panBy(60, 0),
  ArrowUp: () => panBy(0, -60),
  ArrowDown: () => panBy(0, 60),
};

for (const button of all(".zoom button")) {
  button.addEventListener("click", KEYS[button.dataset.key]);
}

map.addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});

map.addEventListener(
  "wheel",
  (event) => {
    // Someone who is only scrolling past the map keeps the wheel.
    if (document.activeElement !== map && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoomBy(Math.exp(-pixels / 300), pointAt(event));
  },
  { passive: false },
);

map.addEventListener("dblclick", (event) => zoomBy(2, pointAt(event)));

map.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  if (!fingers.size) travelled = 0;
  fingers.set(event.pointerId, event);
  map.setPointerCapture(event.pointerId);
});

map.addEventListener("pointermove", (event) => {
  const before = fingers.get(event.pointerId);
  if (!before) return;
  const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  const other = [...fingers.values()].find((finger) => finger !== before);
  fingers.set(event.pointerId, event);
  travelled += apart(event, before);
  if (other) zoomBy(apart(event, other) / Math.max(apart(before, other), 1), pointAt(other));
  else panBy(before.clientX - event.clientX, before.clientY - event.clientY);
});

for (const type of ["pointerup", "pointercancel"]) {
  map.addEventListener(type, (event) => fingers.delete(event.pointerId));
}
