// One table's columns, each with a menu of what it gives.

import { h, option } from "./dom.js";
import { count, labelOf } from "./words.js";

const TITLES = { places: "Orders", vehicles: "Vehicles", stations: "Chargers", depots: "Depots" };
const NO_DEFAULT = ["id", "pair", "status", "extra"];

// `key` is a field, after its table's role unless that is the orders'. "extra" is for no field.
export function setColumn({ columns }, key, header) {
  const prefix = key.match(/^(vehicles|stations|depots)\./)?.[0] ?? "";
  const extra = `${prefix}extra`;
  for (const [other, taken] of Object.entries(columns)) {
    const isOfTable = prefix ? other.startsWith(prefix) : !other.includes(".");
    if (isOfTable && header && taken === header) delete columns[other];
  }
  columns[extra] = (columns[extra] ?? []).filter((each) => each !== header);
  if (key === extra) columns[extra].push(header);
  else columns[key] = header;
}

export function tableCard(table, told, read) {
  const prefix = table.role === "places" ? "" : `${table.role}.`;
  const named = table.columns.map((column) => column.field).filter(Boolean);
  const fields = [...new Set([...table.fields, ...named])].filter((name) => name !== "extra");
  fields.sort((a, b) => labelOf(a).localeCompare(labelOf(b)));

  function row({ title, header, field, samples }) {
    const change = ({ target }) => {
      setColumn(told, prefix + target.value, header);
      read();
    };
    const choices = ["extra", ...fields].map((name) => option(name, labelOf(name), field ?? "extra"));
    const menu = { "aria-label": `What the column ${header} gives`, "data-key": prefix + header, change };
    const cells = [h("td", {}, h("small", {}, samples.join(" · "))), h("td", {}, h("select", menu, choices))];
    return h("tr", { class: !field && "unused" }, h("th", { scope: "row" }, title || `Column ${header}`), cells);
  }

  const heads = ["Column", "Has", "Is read as"].map((words) => h("th", {}, words));
  return h(
    "section",
    { class: "card", "data-role": table.role },
    h("h2", {}, TITLES[table.role], " ", h("small", {}, `${table.name}, ${count(table.rows, "row")}`)),
    h("table", {}, h("thead", {}, h("tr", {}, heads)), h("tbody", {}, table.columns.map(row))),
    defaultsForm(prefix, fields.filter((name) => !NO_DEFAULT.includes(name)), told.defaults, read),
  );
}

function defaultsForm(prefix, fields, defaults, read) {
  const submit = (event) => {
    event.preventDefault();
    defaults[prefix + event.target.field.value] = event.target.cell.value;
    read();
  };
  const chip = (name) => {
    const click = () => delete defaults[prefix + name] && read();
    const remove = h("button", { type: "button", class: "close", "aria-label": "Remove", click }, "×");
    return h("span", { class: "chip" }, `${labelOf(name)}: ${defaults[prefix + name]}`, remove);
  };
  const choices = [option("", "Choose…"), ...fields.map((name) => option(name, labelOf(name)))];
  return h(
    "form",
    { class: "defaults", submit },
    h("label", {}, "Where a row has no ", h("select", { name: "field", required: true }, choices)),
    h("label", {}, "use ", h("input", { name: "cell", required: true, "data-key": `${prefix} default` })),
    h("button", {}, "Set"),
    fields.filter((name) => prefix + name in defaults).map(chip),
  );
}
