// The map's details, choosing a vehicle on it, and the order of the chosen one's stops.

const ring = document.getElementById("ring");
const order = document.getElementById("order");

// The places nearest to the pointer: several if they share a spot.
function placesAt(event) {
  const { x, y } = pointAt(event);
  let least = (event.pointerType === "touch" ? 22 : 12) * pixel();
  let found = [];
  sheet.places.forEach((place, index) => {
    const distance = Math.hypot(place[0] - x, place[1] - y);
    if (distance > least || !isDrawn(index)) return;
    if (distance < least) [least, found] = [distance, []];
    found.push(index);
  });
  return found;
}

function describe(places, event) {
  ring.setAttribute("visibility", places.length ? "visible" : "hidden");
  map.classList.toggle("on-place", places.length > 0);
  if (!places.length) return hideTip();
  const [x, y] = sheet.places[places[0]];
  const words = places.slice(0, 3).map((place) => sheet.places[place][2]);
  if (places.length > 3) words.push(`and ${places.length - 3} more here`);
  ring.setAttribute("transform", `translate(${x} ${y})`);
  showTip(words.join("\n\n"), event);
}

map.addEventListener("pointermove", (event) => describe(fingers.size ? [] : placesAt(event), event));
map.addEventListener("pointerleave", (event) => describe([], event));

map.addEventListener("click", (event) => {
  if (travelled > CLICK_SLOP) return;
  const places = placesAt(event);
  // The map holds the pointer, so the event does not name the line under it.
  const hit = document.elementFromPoint(event.clientX, event.clientY)?.closest("[data-vehicle]");
  const visitors = new Set(places.slice(0, 1).flatMap(callersAt).map((route) => route.dataset.vehicle));
  if (!places.length) choose(hit?.dataset.vehicle ?? "");
  else if (visitors.size === 1) choose([...visitors][0]);
  describe(places, event);
  map.dispatchEvent(new CustomEvent("places", { detail: places }));
});

function svgElement(name, attributes, ...children) {
  const element = document.createElementNS(map.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

document.addEventListener("choice", ({ detail: { isNew } }) => {
  const routes = shown(".route.chosen", map);
  const visits = routes.flatMap((route) => [...sheet.routes[route.dataset.route].entries()]);
  const stops = visits.flatMap(([index, place]) => {
    if (place < sheet.depots) return [];
    const [x, y] = sheet.places[place];
    const parts = [svgElement("circle", { r: 8 }), svgElement("text", {}, index)];
    const label = svgElement("g", { class: "pin label", "data-place": place }, ...parts);
    return svgElement("g", { transform: `translate(${x} ${y})` }, label);
  });
  order.replaceChildren(...stops);
  for (const route of routes) {
    order.style.setProperty("--vehicle", getComputedStyle(route).getPropertyValue("--vehicle"));
    route.parentNode.append(route);
  }
  // One route is lost in a large plan. Someone working on the map keeps their view, though.
  if (isNew && map.querySelector(".dense") && document.activeElement !== map) {
    if (stops.length) frame(visits.map(([, place]) => sheet.places[place]));
    else KEYS[0]();
  }
  placeLabels();
});
