// Takes the files, has them read after each correction, and shows what came of it.

import { advice } from "./advice.js";
import { Refusal, ask, request } from "./api.js";
import { tableCard } from "./columns.js";
import { fill, h, one, option } from "./dom.js";
import { solve } from "./solving.js";
import { count } from "./words.js";

const EXAMPLE = ["orders.csv", "vans.csv", "chargers.csv", "fleet.toml"];
const ROLES = {
  orders: "Orders",
  vehicles: "Vehicles",
  stations: "Chargers",
  fleet: "Fleet file",
  prices: "Prices by time",
  site_load: "The site's load by time",
  other: "Not read, unless the fleet file names it",
};
const MOST_SHOWN = 20;

const files = new Map();
// The corrections, as `read` takes them.
const untold = () => ({ columns: {}, codes: {}, defaults: {} });
let told = untold();
let latest = 0;

const base64 = (blob) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${blob.name} cannot be read. Is it a folder?`));
    reader.readAsDataURL(blob);
  });

async function take(given) {
  const contents = await Promise.all(given.map(base64));
  given.forEach(({ name }, index) => files.set(name, { name, content: contents[index] }));
  await read();
}

async function openExample() {
  const load = async (name) => new File([await (await request(`page/static/${name}`)).blob()], name);
  const example = await Promise.all(EXAMPLE.map(load));
  files.clear();
  one("#settings").reset();
  told = untold();
  await take(example);
}

function upload() {
  const form = one("#settings");
  const settings = Object.fromEntries([...new FormData(form)].filter(([, value]) => value.trim()));
  return { files: [...files.values()], ...told, ...settings, roads: form.roads.checked };
}

async function read() {
  const turn = ++latest;
  one("#solve").disabled = true;
  one("#go").hidden = one("#given").hidden = !files.size;
  one("#start").classList.toggle("has-files", files.size > 0);
  one("#summary").textContent = "Reading…";
  let found = { roles: {}, tables: [], errors: [], warnings: [] };
  try {
    if (files.size) found = await ask("page/read", upload());
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    found.errors = [refusal];
  }
  if (turn === latest) show(found);
}

function show({ roles, tables, errors, warnings, day, has_roads: hasRoads }) {
  one("#roads").hidden = !hasRoads;
  fill(one("#files"), [...files.values()].map((file) => fileRow(file, roles[file.name] ?? file.role)));
  fill(one("#tables"), tables.map((table) => tableCard(table, told, read)));
  fill(
    one("#findings"),
    notice("bad", `${count(errors.length, "problem")} to put right`, errors.map((each) => each.message)),
    notice("warning", "Worth a look", warnings),
  );
  one("#solve").disabled = !day;
  one("#summary").textContent = day ? outline(day) : "The files cannot be planned yet; the reason is above.";
  if (errors.length) one("#findings").scrollIntoView({ block: "nearest" });
}

function outline({ orders, vehicles, stations }) {
  const fleet = vehicles === null ? "any number of vehicles" : count(vehicles, "vehicle");
  return `${count(orders, "order")}, ${fleet} and ${count(stations, "station")}`;
}

function notice(tone, title, messages) {
  const items = messages.slice(0, MOST_SHOWN).map((message) => h("li", {}, advice(message, told, read)));
  const more = messages.length > MOST_SHOWN && h("li", {}, `and ${messages.length - MOST_SHOWN} more`);
  const role = tone === "bad" && "alert";
  return items.length > 0 && h("section", { class: `notice ${tone}`, role }, h("h2", {}, title), h("ul", {}, items, more));
}

function fileRow(file, role) {
  const change = ({ target }) => {
    for (const other of files.values()) if (other.role === target.value) delete other.role;
    file.role = target.value;
    read();
  };
  const click = () => {
    files.delete(file.name);
    // They may name its columns.
    told = untold();
    read();
  };
  const choices = Object.entries(ROLES).map(([value, label]) => option(value, label, role));
  const menu = h("select", { "aria-label": `What ${file.name} has`, "data-key": file.name, change }, choices);
  const remove = h("button", { class: "close", "aria-label": `Remove ${file.name}`, click }, "×");
  return h("li", {}, h("b", {}, file.name), menu, remove);
}

export async function showStart() {
  const picker = one("#picker");
  one("#start").hidden = false;
  one("#browse").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => take([...picker.files]).finally(() => (picker.value = "")));
  one("#example").addEventListener("click", openExample);
  one("#settings").addEventListener("change", read);
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      one("#drop").classList.toggle("over", type === "dragover");
      if (type === "drop") take([...event.dataTransfer.files]);
    });
  }
  one("#go").addEventListener("submit", async (event) => {
    event.preventDefault();
    one("#solve").disabled = true;
    try {
      await solve(upload(), Number(event.target.seconds.value) || undefined);
    } finally {
      one("#solve").disabled = false;
    }
  });
  await listPlans();
}

async function listPlans() {
  const { plans } = await ask("v1/plans");
  const line = ({ id, name, updated }) => {
    const title = name || "Route plan";
    const when = new Date(updated).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    const erase = () => request(`v1/plans/${id}`, undefined, { method: "DELETE" }).then(listPlans);
    const click = () => confirm(`Delete “${title}” for good?`) && erase();
    const remove = h("button", { class: "close", "aria-label": `Delete ${title}`, click }, "×");
    return h("li", {}, h("a", { href: `?plan=${id}` }, title), h("small", {}, `changed ${when}`), remove);
  };
  one("#recent").hidden = !plans.length;
  fill(one("#recent ul"), plans.slice(0, MOST_SHOWN).map(line));
}
