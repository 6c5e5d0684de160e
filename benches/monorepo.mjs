// The measurements on the generated monorepo.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { writeShape } from "./growth.mjs";
import { cost, median, once, repeat, run, time, typical } from "./measure.mjs";
import { fastestPeer, peer } from "./peers.mjs";
import { BARREL } from "./shapes.mjs";
import { endure, timeSaves } from "./watch.mjs";
import { LEAF, SHARED, Workload } from "./workload.mjs";

/** ts-schema-autogen keeps every config's program, at 50 MB each, so it gets this many packages a process. */
const PACKAGES_PER_PROCESS = 20;

/** Both git and schema-autogen distrust the stamp of a file that was written a moment ago. */
const SETTLING_MS = 2500;

/**
 * What a schema accepts, free of the habits that typescript-json-schema has changed since ts-schema-autogen's
 * copy of it: which types get definitions and descriptions, and `const`. The workload has no recursive type.
 * @param {any} schema
 * @param {any} root
 * @returns {unknown}
 */
function meaning(schema, root = schema) {
  if (Array.isArray(schema)) return schema.map((item) => meaning(item, root));
  if (typeof schema !== "object") return schema;
  if (schema.$ref) return meaning(root.definitions[schema.$ref.split("/").pop()], root);
  const kept = Object.entries(schema).filter(([key]) => !["definitions", "description"].includes(key));
  return Object.fromEntries(
    kept.map(([key, value]) => (key === "const" ? ["enum", [value]] : [key, meaning(value, root)])),
  );
}

/**
 * @param {import("./run.mjs").Setup} setup
 * @returns {Record<string, import("./run.mjs").Measure>}
 */
export function monorepoMeasures({ binary, folder, packages, runs, peers }) {
  const small = once(() => new Workload(path.join(folder, "small"), packages));
  const large = once(() => new Workload(path.join(folder, "large"), packages * 10));
  const [smallName, largeName] = [packages, packages * 10].map((size) => `${size.toLocaleString("en-US")} packages`);

  /**
   * @param {Workload} workload
   * @param {import("./measure.mjs").Command} command
   */
  function coldRun(workload, command) {
    workload.wipe();
    return cost(command, workload.root);
  }

  const outputs = () => small().outputs.map((file) => small().read(file));

  /** @param {string[]} flags */
  function ourOutputs(...flags) {
    coldRun(small(), [binary, "generate", ...flags]);
    return outputs();
  }

  /**
   * Checks the outputs that a peer has just written against ours.
   * @param {string} name
   * @param {(schema: unknown) => unknown} view
   */
  function assertAgrees(name, view) {
    const theirs = outputs().map((text) => view(JSON.parse(text)));
    ourOutputs().forEach((text, index) => {
      try {
        assert.deepEqual(view(JSON.parse(text)), theirs[index]);
      } catch (cause) {
        throw new Error(`${small().outputs[index]} differs from ${name}'s. ${cause}`, { cause });
      }
    });
  }

  /** @param {Workload} workload */
  const cold = (workload) => typical(repeat(runs, () => coldRun(workload, [binary, "generate"])));
  const smallCold = once(() => cold(small()));

  const fastest = once(() => {
    if (!peers) return undefined;
    const result = typical(repeat(Math.min(runs, 3), () => coldRun(small(), fastestPeer())));
    assertAgrees("typescript-json-schema", (schema) => schema);
    return result;
  });

  function tsSchemaAutogenMs() {
    const { root, packages: names } = small();
    small().wipe();
    let ms = 0;
    for (let start = 0; start < names.length; start += PACKAGES_PER_PROCESS) {
      const others = names.toSpliced(start, PACKAGES_PER_PROCESS);
      ms += time(peer("ts-schema-autogen", "generate", "--ignored", ".git", "node_modules", ...others), root);
    }
    assertAgrees("ts-schema-autogen", meaning);
    return ms;
  }

  /**
   * Times `test` and `git status` in turn, on committed outputs and a warm store.
   * @param {string} measure
   * @param {string[]} flags
   * @param {() => void} [prepare]
   * @returns {Promise<import("./table.mjs").Row>}
   */
  async function againstGit(measure, flags, prepare) {
    const { root } = small();
    run([binary, "generate"], root);
    small().commit();
    prepare?.();
    await pause(SETTLING_MS);
    run([binary, "generate"], root);
    run(["git", "status"], root);
    const pairs = repeat(runs * 4 + 1, () => ({
      ours: time([binary, "test", ...flags], root),
      git: time(["git", "status"], root),
    }));
    const [ours, other] = [median(pairs.map((pair) => pair.ours)), median(pairs.map((pair) => pair.git))];
    return { measure, ours, other, against: "`git status`", ratio: "cost" };
  }

  const leafOf = (/** @type {Workload} */ workload) => ({ binary, root: workload.root, type: LEAF, outputs: 1 });
  const smallSave = once(() => timeSaves(leafOf(small()), runs * 4 + 1));
  const fastestName = "typescript-json-schema, one program";

  return {
    cold: () => [
      {
        measure: `cold \`generate\`, ${smallName}`,
        ours: smallCold().ms,
        other: fastest()?.ms,
        against: fastestName,
      },
    ],
    "drop-in": () => [
      {
        measure: `cold \`generate\`, ${smallName}`,
        ours: smallCold().ms,
        other: peers ? tsSchemaAutogenMs() : undefined,
        against: "ts-schema-autogen",
      },
    ],
    memory: () => [
      {
        measure: `peak memory, ${smallName}`,
        ours: smallCold().bytes,
        other: fastest()?.bytes,
        against: fastestName,
        unit: "memory",
        ratio: "cost",
      },
    ],
    "cold-large": () => {
      const [base, { ms, bytes }] = [smallCold(), cold(large())];
      /** @type {Pick<import("./table.mjs").Row, "against" | "ratio">} */
      const scaling = { against: `itself, ${smallName}`, ratio: "cost" };
      return [
        { measure: `cold \`generate\`, ${largeName}`, ours: ms, other: base.ms, ...scaling },
        { measure: `peak memory, ${largeName}`, ours: bytes, other: base.bytes, unit: "memory", ...scaling },
      ];
    },
    jobs: () => {
      const expected = ourOutputs("--jobs", "1");
      for (const jobs of ["2", "3", "16"]) {
        const index = ourOutputs("--jobs", jobs).findIndex((text, at) => text !== expected[at]);
        assert.equal(index, -1, `${small().outputs[index]} differs between --jobs 1 and --jobs ${jobs}`);
      }
      const single = typical(repeat(runs, () => coldRun(small(), [binary, "generate", "--jobs", "1"])));
      return [
        {
          measure: `cold \`generate\`, ${smallName}`,
          ours: smallCold().ms,
          other: single.ms,
          against: "itself, `--jobs 1`",
        },
      ];
    },
    test: async () => [await againstGit("`test`, nothing changed", [])],
    staged: async () => [
      await againstGit("`test --staged`, one file staged", ["--staged"], () => {
        fs.appendFileSync(path.join(small().root, LEAF.source), "\nexport type Unreached = string;\n");
        small().git("add", LEAF.source);
      }),
    ],
    watch: async () => [
      {
        measure: `save → output under \`watch\`, ${smallName}`,
        ours: await smallSave(),
        other: fastest()?.ms,
        against: fastestName,
      },
    ],
    "watch-large": async () => [
      {
        measure: `save → output under \`watch\`, ${largeName}`,
        other: await smallSave(),
        ours: await timeSaves(leafOf(large()), runs * 4 + 1),
        against: `itself, ${smallName}`,
        ratio: "cost",
      },
    ],
    "watch-barrel": async () => {
      const root = path.join(folder, "barrel");
      writeShape(root, BARREL, 1000, ["json", "json"]);
      const type = { source: "src/item7.ts", declaration: "interface Item7 {", output: "out/item7.json" };
      return [
        {
          measure: "save → output under `watch`, 1,000 `{name}` outputs whose inputs import one barrel",
          other: await smallSave(),
          ours: await timeSaves({ binary, root, type, outputs: 1 }, runs * 4 + 1),
          against: `itself, ${smallName}`,
          ratio: "cost",
        },
      ];
    },
    "watch-shared": async () => [
      {
        measure: `save → outputs under \`watch\`, a type that ${small().outputs.length.toLocaleString("en-US")} targets share`,
        ours: await timeSaves({ binary, root: small().root, type: SHARED, outputs: small().outputs.length }, runs),
        other: fastest()?.ms,
        against: fastestName,
      },
    ],
    "watch-long": async () => {
      const { early, late, busyMs } = await endure(leafOf(small()), 10_000, 30_000);
      return [
        {
          measure: "memory of `watch` after 10,000 saves",
          ours: late,
          other: early,
          against: "itself, after 1,000",
          unit: "memory",
          ratio: "cost",
        },
        { measure: "processor time of `watch` in 30 idle seconds", ours: busyMs, against: "" },
      ];
    },
  };
}
