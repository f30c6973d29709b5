// Where the map's markers and labels go. All boxes here are in screen pixels.

const MOST_NAMES = 15;
// Up to so many routes, each is numbered even where there is no room.
const MOST_NUMBERS = 60;
const CELL = 32;
const AROUND = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

// What is taken, kept by the cells of a grid so that a large plan is no slower to search.
class Room {
  cells = new Map();

  *keys([x, y, across, up]) {
    for (let i = Math.floor((x - across) / CELL); i * CELL <= x + across; i++) {
      for (let j = Math.floor((y - up) / CELL); j * CELL <= y + up; j++) yield `${i} ${j}`;
    }
  }

  // A box is its middle, half its width and half its height.
  take(box) {
    for (const key of this.keys(box)) {
      if (!this.cells.has(key)) this.cells.set(key, []);
      this.cells.get(key).push(box);
    }
  }

  isFree(box) {
    const meets = (other) =>
      Math.abs(box[0] - other[0]) < box[2] + other[2] &&
      Math.abs(box[1] - other[1]) < box[3] + other[3];
    return ![...this.keys(box)].some((key) => this.cells.get(key)?.some(meets));
  }
}

// The routes that call at each place. A customer of another day is not on the map.
let callers;
function findCallers() {
  callers = sheet.places.map(() => []);
  for (const route of all(".route", map)) {
    for (const place of sheet.routes[route.dataset.route]) callers[place].push(route);
  }
}
findCallers();
const callersAt = (place) => callers[place].filter((route) => !route.classList.contains("other-day"));
const isCustomer = (place) => place >= sheet.depots && place < sheet.depots + sheet.customers;
const isDrawn = (place) => !isCustomer(place) || !callers[place].length || callersAt(place).length > 0;

// Read once for all labels, as each reading makes the browser lay the page out.
let unit = 1;
const onScreen = ([x, y]) => [x / unit, y / unit];
const shift = (element, x, y) => element.setAttribute("transform", `translate(${x} ${y})`);

// A station that would lie under a depot or another station steps aside.
function placeSites(room) {
  const sites = all(".site", map).reverse();
  const isCrowded = pins.classList.contains("crowded");
  const markers = new Room();
  return sites.map((site) => {
    const [x, y] = onScreen(sheet.places[site.dataset.place]);
    const isDepot = site.dataset.place < sheet.depots;
    const steps = [[0, 0], ...(isDepot ? [] : [[1, 0], [-1, 0], ...AROUND])];
    const [right, down] = steps.find(([i, j]) => markers.isFree([x + 20 * i, y + 20 * j, 7, 7])) ?? [0, 0];
    const box = [x + 20 * right, y + 20 * down, 10, 10];
    shift(site.parentNode, 20 * right, 20 * down);
    if (isDepot || !isCrowded) markers.take(box);
    room.take(box);
    return [site.nextElementSibling, box];
  });
}

function placeNames(room, sites) {
  const areFew = sites.length <= MOST_NAMES * sight.zoom ** 2;
  const widths = sites.map(([name]) => (areFew ? name.getComputedTextLength() : 0));
  for (const [index, [name, [x, y]]] of sites.entries()) {
    const across = widths[index] / 2 + 1;
    const boxes = AROUND.map(([i, j]) => [x + i * (across + 11), y + j * 17, across, 6]);
    const box = areFew && boxes.find((each) => room.isFree(each));
    name.classList.toggle("covered", !box);
    if (!box) continue;
    room.take(box);
    name.setAttribute("x", box[0] - x);
    name.setAttribute("y", box[1] - y + 4);
  }
}

// On the route's own line if there is room, and else beside it.
function placeNumbers(room) {
  const numbers = shown(".number", map);
  const areFew = numbers.length <= (map.dataset.mostNumbers ?? MOST_NUMBERS);
  for (const number of numbers) {
    const spots = sheet.spots[number.dataset.route].map(onScreen);
    const beside = (gap) => spots.flatMap(([x, y]) => AROUND.map(([i, j]) => [x + gap * i, y + gap * j]));
    const tried = areFew ? [...spots, ...[10, 18, 30, 45].flatMap(beside)] : spots;
    const spot = tried.find(([x, y]) => room.isFree([x, y, 10, 10])) ?? (areFew && spots[0]);
    number.classList.toggle("covered", !spot || chosen !== "");
    if (!spot) continue;
    room.take([...spot, 10, 10]);
    shift(number.parentNode.parentNode, spot[0] * unit, spot[1] * unit);
  }
}

function placeLabels() {
  unit = pixel();
  const room = new Room();
  const sites = placeSites(room);
  // The order of the chosen route's stops is written on them.
  for (const label of all("#order .label")) {
    const box = [...onScreen(sheet.places[label.dataset.place]), 7, 7];
    const isFree = room.isFree(box);
    label.classList.toggle("covered", !isFree);
    if (isFree) room.take(box);
  }
  for (let place = sheet.depots; place < sheet.depots + sheet.customers; place++) {
    if (isDrawn(place)) room.take([...onScreen(sheet.places[place]), 3.5, 3.5]);
  }
  for (const van of shown(".van", map)) room.take([...onScreen(sheet.places[van.dataset.at]), 10, 7]);
  placeNames(room, sites);
  placeNumbers(room);
}
