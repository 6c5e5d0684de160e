// A formatter for JSON: sorts the keys, and keeps what is short on one line.
import { json } from "node:stream/consumers";

/** @param {unknown} value @param {string} indent @returns {string} */
function format(value, indent) {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = `${indent}  `;
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  const parts = Array.isArray(value)
    ? value.map((item) => format(item, inner))
    : members.map(([key, member]) => `${JSON.stringify(key)}: ${format(member, inner)}`);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const line = `${open}${parts.join(", ")}${close}`;
  return line.length <= 72 ? line : `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${close}`;
}

console.log(format(await json(process.stdin), ""));
