// Figures and fields as a dispatcher reads them.

const TWO_PLACES = { minimumFractionDigits: 2, maximumFractionDigits: 2 };

export const money = (value) => value.toLocaleString("en", TWO_PLACES);
export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function change(cost) {
  if (Math.abs(cost) < 0.005) return "same cost";
  return cost > 0 ? `costs ${money(cost)} more` : `saves ${money(-cost)}`;
}

// Only those whose own name says too little.
const LABELS = {
  id: "Id or name",
  type: "Kind of place",
  lat: "Latitude",
  lon: "Longitude",
  lat_lon: "Latitude and longitude",
  demand: "Load to deliver",
  pickup: "Load to collect",
  service_min: "Time at the stop",
  window: "Time window",
  window_start: "Earliest time",
  window_end: "Latest time",
  release_min: "Goods ready at",
  late_min: "May be late by",
  skip_penalty: "Cost of leaving it out",
  capacity: "Plugs or bays",
  power_kw: "Power",
  site_kw: "Limit of the site",
  min_kw: "Least power",
  battery_kwh: "Battery size",
  initial_kwh: "Charge at the start",
  consumption_kwh_per_km: "Consumption",
  load_capacity: "Payload",
  extra: "Only shown",
};

export function labelOf(name) {
  const [, family, dimension] = name.match(/^(\S*) ?(.*)$/s);
  const spelt = family.replaceAll("_", " ").replace("kwh", "kWh").replace(/\bkw\b/, "kW");
  return (LABELS[family] ?? capital(spelt)) + (dimension && ` (${dimension})`);
}
