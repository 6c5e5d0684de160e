// Prints what the two generators make of main.ts: for each entry of variants.json, the schema of each of its symbols.
import fs from "node:fs";
import path from "node:path";
import * as preset from "ts-json-schema-generator";
import * as classic from "typescript-json-schema";

const input = path.resolve("main.ts");
const lean = { types: [], lib: ["es2020"], target: "es2020", moduleResolution: "node" };
const classicPrograms = new Map();
fs.writeFileSync("peer.tsconfig.json", JSON.stringify({ compilerOptions: { ...lean, strict: true } }));
const presetProgram = preset.createProgram({ path: input, tsconfig: "peer.tsconfig.json", skipTypeCheck: true });

function generate({ settings, strict }, symbol) {
  if (settings.preset) {
    const config = { ...preset.DEFAULT_CONFIG, ...settings, type: symbol };
    const parser = preset.createParser(presetProgram, config);
    return new preset.SchemaGenerator(presetProgram, parser, preset.createFormatter(config), config).createSchema(symbol);
  }
  if (!classicPrograms.has(strict)) classicPrograms.set(strict, classic.getProgramFromFiles([input], { ...lean, strict }));
  return classic.generateSchema(classicPrograms.get(strict), symbol, { ...settings, ignoreErrors: true });
}

const variants = JSON.parse(fs.readFileSync("variants.json", "utf8"));
console.log(JSON.stringify(variants.map((variant) => variant.symbols.map((symbol) => generate(variant, symbol)))));
