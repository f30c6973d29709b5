// The plan as it was last drawn: its id and version, and the facts that `drawing.py` gives.

export const plan = {};

export const routeOf = (place) =>
  plan.routes.findIndex((route) => route.stops.some((stop) => stop.serves && stop.place === place));

// A target is what `move` and `quote` take to say where.
export function nameOf({ route, vehicle_type: type }) {
  return route == null ? `the spare ${type}` : `${plan.routes[route].who} (${plan.routes[route].name})`;
}
