// The benchmark's result, as a Markdown table.

/**
 * @typedef {object} Row
 * @property {string} measure
 * @property {number} ours
 * @property {number} [other] Absent when the peers are left out.
 * @property {string} against
 * @property {"memory"} [unit] Bytes, in place of milliseconds.
 * @property {"cost"} [ratio] Ours over theirs, in place of how many times faster we are.
 */

/** @param {number} value */
const rounded = (value) => Number(value.toPrecision(3)).toLocaleString("en-US");

/**
 * @param {number} value
 * @param {Row["unit"]} unit
 */
function figure(value, unit) {
  if (unit === "memory") return `${rounded(value / 1e6)} MB`;
  return value < 1000 ? `${rounded(value)} ms` : `${rounded(value / 1000)} s`;
}

/** @param {Row} row */
function cells({ measure, ours, other, against, unit, ratio }) {
  if (other === undefined) return [measure, figure(ours, unit), "", "", ""];
  const isCost = ratio === "cost";
  const value = isCost ? ours / other : other / ours;
  const result = `${rounded(value)}× ${isCost ? `the ${unit ?? "time"}` : "as fast"}`;
  return [measure, figure(ours, unit), against, figure(other, unit), result];
}

/** @param {Row[]} rows */
export function table(rows) {
  const head = ["measure", "schema-autogen", "against", "its figure", "ratio"];
  const alignment = ["---", "--:", "---", "--:", "--:"];
  return [head, alignment, ...rows.map(cells)].map((line) => `| ${line.join(" | ")} |`).join("\n");
}
