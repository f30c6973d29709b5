// The readers advise options of the command line. Here each becomes a button, or this page's words.

import { setColumn } from "./columns.js";
import { h } from "./dom.js";
import { labelOf } from "./words.js";

const OPTION = /(--(?:column|code) (?:"(?:[^"\\]|\\.)*"|[\w.:]+=[\w:]*))/g;
const REWORDED = [
  [/(,? or \w+=)+( in Python)?(?=[;,]|$)/g, ""],
  [/add(?= --(column|code) )/g, "use"],
  [/, or name its encoding with --encoding/, ""],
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
  // The text between the options, and the options, by turns.
  return text.split(OPTION).map((part, index) => {
    if (index % 2 === 0) return part;
    const [, name, value] = part.match(/^--(\w+) (.*)$/s);
    return (name === "code" ? ofCode : ofColumn)(value.startsWith('"') ? JSON.parse(value) : value, told, read);
  });
}

function ofColumn(value, told, read) {
  const [, key, header] = value.match(/^([^=]*)=?(.*)$/s);
  if (key.endsWith("FIELD") || header === "HEADER") return "a column's menu below";
  const label = labelOf(key.replace(/^\w+\./, ""));
  const click = () => {
    setColumn(told, key, header);
    read();
  };
  return h("button", { click }, header ? `Read “${header}” as: ${label}` : `No column gives: ${label}`);
}

// A meaning in capitals, such as TYPE, is for the user to fill in.
function ofCode(value, { codes }, read) {
  const [, key, cell, meaning] = value.match(/^([^:]*):?(.*?)=?([^=]*)$/s);
  const take = (meant) => {
    codes[key] = { ...codes[key], [cell]: meant };
    read();
  };
  if (!/^[A-Z]+$/.test(meaning)) return h("button", { click: () => take(meaning) }, `Count “${cell}” as: ${meaning}`);
  const input = { placeholder: meaning, size: 9, change: ({ target }) => take(target.value) };
  return h("label", {}, `“${cell}” means `, h("input", input));
}
