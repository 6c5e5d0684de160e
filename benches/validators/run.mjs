// Measures a generated `isOrder` beside Ajv and typia. Usage: node run.mjs PATH_TO_BINARY

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Ajv } from "ajv";
import ts from "typescript";
import { transform } from "typia/lib/transform";
import { orders } from "./orders.mjs";

/** @typedef {(value: unknown) => unknown} Guard */

const ORDERS = 500;
const PASSES = 20;
const ROUNDS = 101;

const home = path.dirname(fileURLToPath(import.meta.url));
const binary = path.resolve(process.argv[2] ?? path.join(home, "../../target/release/schema-autogen"));
// Within node_modules, so that typia's output finds its library and git sees nothing.
const work = fs.mkdtempSync(path.join(home, "node_modules/.work-"));
fs.copyFileSync(path.join(home, "order.ts"), path.join(work, "order.ts"));
fs.writeFileSync(path.join(work, "package.json"), '{ "type": "module" }');

/** @param {string} name */
const load = (name) => import(pathToFileURL(path.join(work, name)).href);

/** @param {string} name @param {boolean} closed */
function generate(name, closed) {
  const output = [`${name}.json`, { filename: `${name}.js`, format: "validator" }];
  const schemaSettings = { required: true, noExtraProps: closed };
  const instruction = { input: "order.ts", symbol: "Order", compilerOptions: { strict: true }, schemaSettings, output };
  fs.writeFileSync(path.join(work, ".schema.autogen.json"), JSON.stringify({ instruction }));
  execFileSync(binary, ["generate", "--quiet", "--no-cache", "--no-ignore"], { cwd: work, stdio: "inherit" });
}

/** Gives Ajv its fast path for tagged unions, which it takes only when told. @param {string} name */
function compileAjv(name) {
  const schema = JSON.parse(fs.readFileSync(path.join(work, `${name}.json`), "utf8"));
  for (const [union, propertyName] of Object.entries({ Line: "kind", Payment: "method" })) {
    schema.definitions[union] = {
      type: "object",
      discriminator: { propertyName },
      oneOf: schema.definitions[union].anyOf,
    };
  }
  return new Ajv({ discriminator: true }).compile(schema);
}

function compileTypia() {
  const file = path.join(work, "typia.ts");
  const code = `import typia from "typia"; import type { Order } from "./order.js";
    export const open = typia.createIs<Order>(); export const closed = typia.createEquals<Order>();`;
  fs.writeFileSync(file, code);
  const options = { strict: true, target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext, types: [] };
  const program = ts.createProgram([file], options);
  // `finite` makes it refuse NaN and Infinity, as the other two do.
  const extras = { addDiagnostic: (/** @type {ts.Diagnostic} */ fault) => assert.fail(String(fault.messageText)) };
  const before = [transform(program, { finite: true, numeric: true }, extras)];
  const write = (/** @type {string} */ _, /** @type {string} */ text) =>
    fs.writeFileSync(path.join(work, "typia.js"), text);
  program.emit(program.getSourceFile(file), write, undefined, false, { before });
  return load("typia.js");
}

/**
 * Millions of orders a second for each guard: the median of rounds in which the guards take turns.
 * @param {Record<string, Guard>} guards @param {boolean} valid @param {string} label
 */
function measure(guards, valid, label) {
  const data = orders(ORDERS, valid);
  const timed = Object.entries(guards).map(([name, guard]) => {
    // A loop of its own for each guard, so that none is called through a site that another has used.
    const loop = `/* ${label} ${name} */ let n = 0; for (const value of data) if (guard(value)) n++; return n`;
    return { name, guard, countValid: new Function("guard", "data", loop), times: /** @type {number[]} */ ([]) };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const { guard, countValid, times } of timed) {
      const start = performance.now();
      for (let pass = 0; pass < PASSES; pass++) assert.equal(countValid(guard, data), valid ? ORDERS : 0);
      times.push(performance.now() - start);
    }
  }
  return timed.map(({ times }) => (ORDERS * PASSES) / 1000 / (times.sort((a, b) => a - b)[ROUNDS >> 1] ?? NaN));
}

try {
  const typia = await compileTypia();
  console.log(`Node ${process.version}, ${os.cpus()[0]?.model}, millions of orders a second\n`);
  console.log(
    "| objects | data | isOrder | Ajv | typia | against Ajv | against typia |\n|---|---|---|---|---|---|---|",
  );
  for (const name of ["open", "closed"]) {
    generate(name, name === "closed");
    const guards = { own: (await load(`${name}.js`)).isOrder, ajv: compileAjv(name), typia: typia[name] };
    for (const kind of ["valid", "invalid"]) {
      const [own = NaN, ...peers] = measure(guards, kind === "valid", `${name} ${kind}`);
      const figures = [
        ...[own, ...peers].map((rate) => rate.toFixed(2)),
        ...peers.map((rate) => `${(own / rate).toFixed(2)}×`),
      ];
      console.log(`| ${[name, kind, ...figures].join(" | ")} |`);
    }
  }
} finally {
  fs.rmSync(work, { recursive: true });
}
