// Compares Zod's verdicts with those of each output, for every schema of `model.mjs` that gave no warning.
// Usage: node judge.mjs LINE...    where the lines are those of the warnings. The line 0 stands for the one
// warning that all lengths are counted in another way.

import fs from "node:fs";

import Ajv from "ajv";
import addFormats from "ajv-formats";

import * as model from "./model.mjs";
import * as validators from "./out/validators.mjs";
import { SCALARS, dice, valueNear } from "./values.mjs";

const lines = fs.readFileSync("model.ts", "utf8").split("\n");
const warnedLines = new Set(process.argv.slice(2).map(Number));
const documents = ["classic", "preset"].map((name) => JSON.parse(fs.readFileSync(`out/${name}.json`, "utf8")));
const ajv = addFormats(new Ajv({ strict: false, schemas: { classic: documents[0], preset: documents[1] }, code: { optimize: false } }));
const random = dice(1);
const warned = new Set();
const report = { schemas: 0, accepted: 0, refused: 0, faults: [] };

function zodAccepts(schema, value) {
  try {
    return schema.safeParse(value).success;
  } catch {
    // An intersection whose sides give different outputs throws, which is no verdict.
    return undefined;
  }
}

for (const [index, line] of lines.entries()) {
  const name = /^export const (s\d+)/.exec(line)?.[1];
  if (!name) continue;
  if (warnedLines.has(index + 1) || line.match(/\bs\d+/g).some((it) => warned.has(it))) {
    warned.add(name);
    continue;
  }
  report.schemas++;
  const outputs = {
    classic: ajv.getSchema(`classic#/definitions/${name}`),
    preset: ajv.getSchema(`preset#/definitions/${name}`),
    validator: validators[`is${name.toUpperCase()}`],
  };
  const near = Array.from({ length: 150 }, () => valueNear(documents[0].definitions[name], documents[0], random));
  for (const value of [...SCALARS, ...near]) {
    const verdict = zodAccepts(model[name], value);
    if (verdict === undefined || (warnedLines.has(0) && JSON.stringify(value).includes("😀"))) continue;
    report[verdict ? "accepted" : "refused"]++;
    const differing = Object.keys(outputs).filter((output) => outputs[output](value) !== verdict);
    if (differing.length > 0) {
      report.faults.push(`${differing}: Zod says ${verdict} to ${JSON.stringify(value)} in ${line}`);
      break;
    }
  }
}
console.log(JSON.stringify(report));
