// The readers advise options of the command line. Here each becomes a button, or this page's words.

import { setColumn } from "./columns.js";
import { h } from "./dom.js";
import { labelOf } from "./words.js";

const COLUMN = /(?:add |as with |with )?--column ("(?:[^"\\]|\\.)*"|[\w.]+=[\w:]*)/g;
const REWORDED = [
  [/(,? or \w+=)+( in Python)?(?=[;,]|$)/g, ""],
  [/add --vehicles FILE.*/, "add a sheet of them, or a fleet file"],
  [/--depot LAT,LON/, "fill in “Depot” above"],
  [/--depot/, "“Depot” above"],
  [/add --days( DATE)?/, "fill in “Days to plan” above"],
  [/as with --timezone \S+/, "under “Time zone” above"],
  [/with --sheet/, "under “The workbook's sheet of orders” above"],
  [/add --default "?[\w.]+=VALUE"?/g, "set a value under its table"],
  [/add --map FILE, --osrm URL, or /, "start the server with --map or --osrm, or add "],
];

export function advice(message, told, read) {
  const text = REWORDED.reduce((words, [pattern, instead]) => words.replace(pattern, instead), message);
  // The text between the options, and the options' values, by turns.
  return text.split(COLUMN).map((part, index) => {
    if (index % 2 === 0) return part;
    const [, key, header] = (part.startsWith('"') ? JSON.parse(part) : part).match(/^([^=]*)=?(.*)$/s);
    if (key.endsWith("FIELD") || header === "HEADER") return "by a column's menu below";
    const label = labelOf(key.replace(/^\w+\./, ""));
    const click = () => {
      setColumn(told, key, header);
      read();
    };
    return h("button", { click }, header ? `Read “${header}” as: ${label}` : `No column gives: ${label}`);
  });
}
