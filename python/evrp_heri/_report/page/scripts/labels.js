// Which of the map's labels have room.

const MOST_NAMES = 15;
const MOST_NUMBERS = 30;

// A label is hidden if it would cover a station, a depot or an earlier label, and all of a kind
// are while so many would be in sight that they bury the routes.
function thinLabels() {
  const boxOf = (element) => element.getBoundingClientRect();
  const overlap = (a, b) =>
    a.left + 2 < b.right && b.left + 2 < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  const ifFew = (labels, most) => (labels.length <= most * sight.zoom ** 2 ? labels : []);
  const wanted = [
    ...ifFew(all(".label.name", map), MOST_NAMES),
    ...(chosen ? all("#order .label") : ifFew(all(".number", map), MOST_NUMBERS)),
  ];
  const taken = all(".site", map).map(boxOf);
  const shown = new Set();
  for (const label of wanted) {
    const box = boxOf(label);
    if (taken.some((other) => overlap(box, other))) continue;
    taken.push(box);
    shown.add(label);
  }
  for (const label of all(".label", map)) label.classList.toggle("covered", !shown.has(label));
}
