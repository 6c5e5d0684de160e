// The fastest way found to build the workload with a peer: typescript-json-schema in one process, with
// one program for all packages, the smallest library and no type check. It runs in the workload's root.
import fs from "node:fs";
import path from "node:path";
import { buildGenerator, getProgramFromFiles } from "typescript-json-schema";

/** @param {string} file */
const instructionIn = (file) => JSON.parse(fs.readFileSync(file, "utf8")).instruction;

const { compilerOptions, schemaSettings } = instructionIn("base.json");
const configs = fs
  .readdirSync("packages")
  .map((name) => path.resolve("packages", name, ".schema.autogen.json"))
  .filter((file) => fs.existsSync(file))
  .map((file) => ({ folder: path.dirname(file), ...instructionIn(file) }));

const inputs = configs.map(({ folder, input }) => path.join(folder, input));
const program = getProgramFromFiles(inputs, { ...compilerOptions, lib: ["es5"], types: [] });
const generator = buildGenerator(program, { ...schemaSettings, ignoreErrors: true });
if (!generator) throw new Error("typescript-json-schema could not read the workload");

for (const { folder, list } of configs) {
  for (const { symbol, output } of list) {
    const file = path.join(folder, output);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, `${JSON.stringify(generator.getSchemaForSymbol(symbol), null, 2)}\n`);
  }
}
