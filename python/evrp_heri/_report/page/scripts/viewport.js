// Which part of the map is in sight, and its scale bar.

const map = document.getElementById("map");
const pins = document.getElementById("pins");
const MARGIN = 50;
const MOST_ZOOM = 2000;
const [left, top] = [-MARGIN, -MARGIN];
let sheet, wide, high, whole;
readSheet();
const sight = { ...whole, zoom: 1 };
let isDrawDue = false;

function readSheet() {
  sheet = JSON.parse(document.getElementById("map-data").textContent);
  [wide, high] = sheet.size.map((side) => side + 2 * MARGIN);
  whole = { x: left + wide / 2, y: top + high / 2 };
}

// A screen pixel in map units.
function pixel() {
  const room = (side) => Math.max(side - 24, 1);
  return Math.max(wide / room(map.clientWidth), high / room(map.clientHeight)) / sight.zoom;
}

function pointAt({ clientX, clientY }) {
  const box = map.getBoundingClientRect();
  return {
    x: sight.x + (clientX - box.left - box.width / 2) * pixel(),
    y: sight.y + (clientY - box.top - box.height / 2) * pixel(),
  };
}

function look(x, y, zoom) {
  const within = (value, low, high) => Math.min(Math.max(value, low), high);
  sight.x = within(x, left, left + wide);
  sight.y = within(y, top, top + high);
  sight.zoom = within(zoom, 1, MOST_ZOOM);
  if (!isDrawDue) requestAnimationFrame(draw);
  isDrawDue = true;
}

function panBy(right, down) {
  look(sight.x + right * pixel(), sight.y + down * pixel(), sight.zoom);
}

function zoomBy(factor, fixed = sight) {
  const zoom = Math.min(Math.max(sight.zoom * factor, 1), MOST_ZOOM);
  const kept = sight.zoom / zoom;
  look(fixed.x + (sight.x - fixed.x) * kept, fixed.y + (sight.y - fixed.y) * kept, zoom);
}

function draw() {
  isDrawDue = false;
  if (!map.clientWidth) return;
  const size = pixel();
  const [width, height] = [map.clientWidth * size, map.clientHeight * size];
  const [x, y] = [sight.x - width / 2, sight.y - height / 2];
  map.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
  map.classList.toggle("zoomed", sight.zoom > 1);
  drawTiles(x, y, width, height);
  drawScale(x + 16 * size, y + height - 14 * size, size * sheet.unitKm);
  if (pins.style.getPropertyValue("--pixel") !== String(size)) {
    pins.style.setProperty("--pixel", size);
    placeLabels();
  }
}

function drawScale(x, y, kmPerPixel) {
  const most = 120 * kmPerPixel;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = power * ([5, 2].find((digit) => digit * power <= most) ?? 1);
  const scale = document.getElementById("scale");
  const [length, unit] = km < 1 ? [km * 1000, "m"] : [km, "km"];
  scale.setAttribute("transform", `translate(${x} ${y})`);
  scale.querySelector("path").setAttribute("d", `M0-5V0H${km / kmPerPixel}V-5`);
  scale.querySelector("text").textContent = `${length.toLocaleString("en")} ${unit}`;
}

function frame(points) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [west, east, north, south] = [xs, ys].flatMap((v) => [Math.min(...v), Math.max(...v)]);
  const needed = Math.max((east - west) / map.clientWidth, (south - north) / map.clientHeight);
  look((west + east) / 2, (north + south) / 2, (0.8 * pixel() * sight.zoom) / needed);
}

new ResizeObserver(draw).observe(map);
