// The measurements on published packages and schemas.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { median, repeat, time } from "./measure.mjs";
import { nodeModules, peer, publishedSchemas } from "./peers.mjs";
import { writeFiles } from "./workload.mjs";

/** The largest of the published schemas that json-schema-to-typescript converts. */
const SCHEMAS = [
  "azure-pipelines",
  "mergify",
  "circle-ci",
  "snapcraft",
  "gitlab-ci",
  "github-workflows",
  "compose-spec",
];

const TSCONFIG = {
  compilerOptions: { strict: true, skipLibCheck: true, module: "esnext", moduleResolution: "bundler", types: [] },
};

/**
 * @param {import("./run.mjs").Setup} setup
 * @returns {Record<string, import("./run.mjs").Measure>}
 */
export function publishedMeasures({ binary, folder, runs, peers }) {
  /**
   * Times both sides on one project. Each writes a file that is named after it.
   * @param {object} project
   * @param {string} project.name
   * @param {Record<string, string>} project.files
   * @param {{ input: string, symbol: string, output: string } & Record<string, unknown>} project.instruction
   * @param {import("./measure.mjs").Command} project.command The peer's.
   * @param {(ours: string, theirs: string) => void} project.compare
   */
  function race({ name, files, instruction, command, compare }) {
    const root = path.join(folder, name);
    writeFiles(root, { ...files, ".schema.autogen.json": JSON.stringify({ instruction }) });
    fs.symlinkSync(nodeModules(), path.join(root, "node_modules"));
    const ours = repeat(runs, () => {
      for (const made of [".schema-autogen", instruction.output])
        fs.rmSync(path.join(root, made), { recursive: true, force: true });
      return time([binary, "generate"], root);
    });
    if (!peers) return { ours: median(ours) };
    const other = median(repeat(Math.min(runs, 3), () => time(command, root)));
    /** @param {string} side */
    const output = (side) => fs.readFileSync(path.join(root, instruction.output.replace("ours", side)), "utf8");
    compare(output("ours"), output("theirs"));
    return { ours: median(ours), other };
  }

  /**
   * @param {string} type
   * @param {string} module
   * @param {(ours: any, theirs: any) => void} compare
   */
  const importedType = (type, module, compare) => ({
    against: "ts-json-schema-generator `--no-type-check`",
    ...race({
      name: type,
      files: {
        "main.ts": `import type { ${type} } from "${module}";\nexport type Root = ${type};\n`,
        "tsconfig.json": JSON.stringify(TSCONFIG),
      },
      instruction: {
        input: "main.ts",
        symbol: "Root",
        output: "ours.json",
        schemaSettings: { preset: "ts-json-schema-generator" },
      },
      command: peer(
        "ts-json-schema-generator",
        ..."-f tsconfig.json -p main.ts -t Root --no-type-check -o theirs.json".split(" "),
      ),
      compare: (ours, theirs) => compare(JSON.parse(ours), JSON.parse(theirs)),
    }),
  });

  return {
    "vega-lite": () => [
      {
        measure: "Vega-Lite's `TopLevelSpec`",
        // Only plain names are compared. The peer also keeps the name of a union that `Exclude` has cut down.
        ...importedType("TopLevelSpec", "vega-lite", (ours, theirs) => {
          const names = Object.keys(theirs.definitions).filter((name) => /^\w+$/.test(name));
          const missing = names.filter((name) => !ours.definitions[name]);
          assert.ok(missing.length < names.length / 100, `Vega-Lite's schema lacks ${missing.join(", ")}`);
        }),
      },
    ],
    "huge-import": () => [
      {
        measure: "one small type from discord-api-types",
        ...importedType("APIPartialEmoji", "discord-api-types/v10", (ours, theirs) => assert.deepEqual(ours, theirs)),
      },
    ],
    schemastore: () => {
      const times = SCHEMAS.map((name) => {
        const { ours, other } = race({
          name,
          files: { "schema.json": fs.readFileSync(path.join(publishedSchemas(), `${name}.json`), "utf8") },
          instruction: { input: "schema.json", symbol: "#", output: "ours.d.ts" },
          command: peer("json2ts", "--input", "schema.json", "--output", "theirs.d.ts"),
          compare: (...outputs) => outputs.forEach((types) => assert.match(types, /^export (interface|type) /m)),
        });
        console.error(`  ${name}: ${ours.toFixed(1)} ms${other ? ` against ${other.toFixed(0)} ms` : ""}`);
        return { ours, other: other ?? 0 };
      });
      /** @param {"ours" | "other"} side */
      const total = (side) => times.reduce((sum, each) => sum + each[side], 0);
      return [
        {
          measure: `${SCHEMAS.length} large SchemaStore schemas to types, a process each`,
          ours: total("ours"),
          other: peers ? total("other") : undefined,
          against: "json-schema-to-typescript",
        },
      ];
    },
  };
}
