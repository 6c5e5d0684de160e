// How time and memory grow when a project of one shape becomes ten times as large.
import fs from "node:fs";
import path from "node:path";
import { cost, repeat, typical } from "./measure.mjs";
import { SHAPES } from "./shapes.mjs";
import { writeFiles } from "./workload.mjs";

/** Each format, with the extension of its outputs. */
const SCHEMA_FORMATS = { json: "json", yaml: "yaml", types: "ts", const: "ts", validator: "ts", decoders: "ts", zod: "ts" };
const API_FORMATS = { openapi: "json", paths: "ts", fastify: "ts", client: "ts", angular: "ts" };

/** @param {number} value */
const count = (value) => value.toLocaleString("en-US");

/**
 * Writes a project of one shape, with one output of one format.
 * @param {string} root
 * @param {import("./shapes.mjs").Shape} shape
 * @param {number} size
 * @param {[format: string, extension: string]} format
 */
export function writeShape(root, { files, instruction }, size, [format, extension]) {
  if (!fs.existsSync(root)) writeFiles(root, files(size));
  const output = { filename: `${instruction.output}.${extension}`, format };
  writeFiles(root, { ".schema.autogen.json": JSON.stringify({ instruction: { ...instruction, output } }) });
}

/**
 * A measure for each shape. It prints every format's ratios, and gives the worst for time and for memory.
 * @param {import("./run.mjs").Setup} setup
 * @returns {Record<string, import("./run.mjs").Measure>}
 */
export function growthMeasures({ binary, folder, runs }) {
  /**
   * @param {string} name
   * @param {import("./shapes.mjs").Shape} shape
   * @returns {import("./table.mjs").Row[]}
   */
  function grow(name, shape) {
    const formats = Object.entries({ ...SCHEMA_FORMATS, ...(shape.isApi ? API_FORMATS : {}) });
    const results = formats.map((format) => {
      const [small, large] = [shape.size, shape.size * 10].map((size) => {
        const root = path.join(folder, `${name}-${size}`);
        writeShape(root, shape, size, format);
        const coldRun = () => {
          for (const made of [".schema-autogen", "out"]) fs.rmSync(path.join(root, made), { recursive: true, force: true });
          return cost([binary, "generate", "--quiet"], root);
        };
        return typical(repeat(Math.min(runs, 3), coldRun));
      });
      const ratios = { ms: large.ms / small.ms, bytes: large.bytes / small.bytes };
      const [time, memory] = [`${large.ms.toFixed(0)} ms`, `${(large.bytes / 1e6).toFixed(0)} MB`];
      console.error(`  ${format[0]}: ${ratios.ms.toFixed(1)}× the time (${time}), ${ratios.bytes.toFixed(1)}× the memory (${memory})`);
      return { format: format[0], small, large, ratios };
    });
    return /** @type {const} */ (["ms", "bytes"]).map((figure) => {
      const worst = results.reduce((a, b) => (b.ratios[figure] > a.ratios[figure] ? b : a));
      return {
        measure: `${shape.title}: ${count(shape.size * 10)}, as \`${worst.format}\``,
        ours: worst.large[figure],
        other: worst.small[figure],
        against: `itself, ${count(shape.size)}`,
        unit: figure === "bytes" ? "memory" : undefined,
        ratio: "cost",
      };
    });
  }

  return Object.fromEntries(Object.entries(SHAPES).map(([name, shape]) => [`growth-${name}`, () => grow(name, shape)]));
}
