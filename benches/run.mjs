// Measures schema-autogen beside its peers, checks that they agree, and prints a Markdown table.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { apiMeasures } from "./apis.mjs";
import { changeMeasures } from "./changes.mjs";
import { growthMeasures } from "./growth.mjs";
import { keystrokeMeasures } from "./keystrokes.mjs";
import { run } from "./measure.mjs";
import { monorepoMeasures } from "./monorepo.mjs";
import { publishedMeasures } from "./published.mjs";
import { table } from "./table.mjs";

/**
 * @typedef {{ binary: string, folder: string, packages: number, runs: number, peers: boolean, documents: string[] }} Setup
 * @typedef {import("./table.mjs").Row} Row
 * @typedef {() => Row[] | Promise<Row[]>} Measure
 */

const USAGE = `usage: node benches/run.mjs [MEASURE…] [--bin PATH] [--no-peers] [--packages N] [--runs N] [--api FILE]… [--keep]

  --bin PATH     the binary to measure (target/release/schema-autogen)
  --no-peers     measure schema-autogen alone, for tuning
  --packages N   the size of the monorepo (200); the large one has ten times as many
  --runs N       how many runs each median is taken from (5); peers get at most 3
  --api FILE     one more OpenAPI document for \`api-types\`
  --keep         leave the generated projects in the temporary folder

It needs git and /usr/bin/time, and for \`schemastore\` pip. \`growth\` stands for all that start so.
The measures, all by default:`;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    bin: { type: "string", default: fileURLToPath(new URL("../target/release/schema-autogen", import.meta.url)) },
    "no-peers": { type: "boolean", default: false },
    packages: { type: "string", default: "200" },
    runs: { type: "string", default: "5" },
    api: { type: "string", multiple: true, default: [] },
    keep: { type: "boolean", default: false },
    help: { type: "boolean", default: false },
  },
});

/** @type {Setup} */
const setup = {
  binary: path.resolve(options.bin),
  folder: path.join(fs.realpathSync(os.tmpdir()), `schema-autogen-benchmark-${process.pid}`),
  packages: Number(options.packages),
  runs: Number(options.runs),
  peers: !options["no-peers"],
  documents: options.api.map((file) => path.resolve(file)),
};
const growth = growthMeasures(setup);
const measures = {
  ...monorepoMeasures(setup),
  ...keystrokeMeasures(setup),
  ...publishedMeasures(setup),
  ...apiMeasures(setup),
  ...changeMeasures(setup),
  ...growth,
};
const chosen = positionals.flatMap((name) => (name === "growth" ? Object.keys(growth) : [name]));

const isCount = (/** @type {number} */ value) => Number.isInteger(value) && value > 0;
if (
  options.help ||
  !isCount(setup.packages) ||
  !isCount(setup.runs) ||
  chosen.some((name) => !(name in measures))
) {
  console.log(`${USAGE}\n\n  ${Object.keys(measures).join(" ")}`);
  process.exit(options.help ? 0 : 1);
}

const version = run([setup.binary, "--version"], ".").stdout.trim();
fs.mkdirSync(setup.folder);

/** @type {Row[]} */
const rows = [];
for (const [name, measure] of Object.entries(measures)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  console.error(`measuring ${name}`);
  try {
    rows.push(...(await measure()));
  } catch (error) {
    console.error(`${name} has no figure: ${error instanceof Error ? error.message : error}`);
    process.exitCode = 1;
  }
}

if (options.keep) console.error(`the projects are in ${setup.folder}`);
else fs.rmSync(setup.folder, { recursive: true });

const machine = `${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${os.type()}, Node ${process.versions.node}`;
console.log(`${table(rows)}\n\n${version} on ${machine}.`);
