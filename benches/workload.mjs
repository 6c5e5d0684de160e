// The benchmark's monorepo. `node benches/workload.mjs FOLDER [PACKAGES]` writes one to look at or profile.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const NOUNS = ["Account", "Order", "Invoice", "Product", "Shipment", "Review", "Coupon", "Ticket", "Refund", "Report"];

/** The types that each package writes, with the index of the file that declares them. */
const TARGETS = /** @type {const} */ ([
  ["", 1],
  ["Event", 3],
  ["Patch", 5],
  ["List", 7],
  ["", 9],
]);

const SHARED_TYPES = `/** Who changed a record, and when. */
export interface Audit {
  /** @format date-time */
  createdAt: string;
  createdBy: string;
  revision?: number;
}

export interface Entity {
  /** @format uuid */
  id: string;
  audit: Audit;
}

/** An amount in a currency's smallest unit. */
export interface Money {
  amount: number;
  currency: "EUR" | "GBP" | "USD";
}
`;

const BASE_CONFIG = {
  instruction: {
    compilerOptions: { strict: true, skipLibCheck: true },
    schemaSettings: { required: true, noExtraProps: true },
  },
};

/** @typedef {{ source: string, declaration: string, output: string }} Editable A type, and an output that holds it. */

/** @type {Editable} Every target reaches it. */
export const SHARED = {
  source: "packages/common/src/index.ts",
  declaration: "interface Audit {",
  output: "packages/p0/schemas/Order0.json",
};

/** @type {Editable} One target reaches it. */
export const LEAF = {
  source: "packages/p0/src/report.ts",
  declaration: "interface Report0 extends Report0Base {",
  output: "packages/p0/schemas/Report0.json",
};

/**
 * Eight types and a function. Names carry the package's number, so that one program can hold them all.
 * @param {number} number
 * @param {number} index
 */
function source(number, index) {
  const name = `${NOUNS[index]}${number}`;
  const parent = NOUNS[(index - 1) >> 1];
  return `import { Entity, Money } from "@acme/common";
${parent ? `import { ${parent}${number} } from "./${parent.toLowerCase()}";\n` : ""}
export type ${name}Status = "draft" | "active" | "closed";

export interface ${name}Base extends Entity {
  /** @minLength 1 */
  title: string;
  tags?: string[];
}

/** One ${NOUNS[index].toLowerCase()}, as it is stored. */
export interface ${name} extends ${name}Base {
  status: ${name}Status;
  total: Money;${parent ? `\n  parent?: ${parent}${number};` : ""}
}

/** A page of results, and the cursor of the next. */
export interface ${name}Page<T> {
  items: T[];
  next: string | null;
}

export interface ${name}List extends ${name}Page<${name}> {
  count: number;
}

export interface ${name}Saved {
  kind: "saved";
  value: ${name};
}

/** What subscribers are told of. */
export type ${name}Event = ${name}Saved | { kind: "deleted"; id: string };

export type ${name}Patch = Partial<Pick<${name}, "title" | "audit" | "status">>;

export function label${name}(value: ${name}): string {
  return value.title.trim();
}
`;
}

/** @param {number} number */
const targetsOf = (number) =>
  TARGETS.map(([suffix, index]) => `${NOUNS[index]}${number}${suffix}`).map((symbol) => ({
    symbol,
    output: `schemas/${symbol}.json`,
  }));

/** @param {unknown} value */
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;

/**
 * @param {string} root
 * @param {Record<string, string>} files
 */
export function writeFiles(root, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), content);
  }
}

/** A git repository of generated packages, with its sources committed and no outputs yet. */
export class Workload {
  /**
   * @param {string} root
   * @param {number} size How many packages, the common one aside.
   */
  constructor(root, size) {
    this.root = root;
    this.packages = Array.from({ length: size }, (_, number) => `p${number}`);
    this.outputs = this.packages.flatMap((name, number) =>
      targetsOf(number).map(({ output }) => `packages/${name}/${output}`),
    );
    writeFiles(root, {
      ".gitignore": "node_modules\n",
      "package.json": json({ private: true, workspaces: ["packages/*"] }),
      "tsconfig.json": json({ compilerOptions: { strict: true, module: "esnext", moduleResolution: "bundler" } }),
      "base.json": json(BASE_CONFIG),
      "packages/common/package.json": json({ name: "@acme/common", version: "1.0.0", types: "src/index.ts" }),
      [SHARED.source]: SHARED_TYPES,
    });
    this.packages.forEach((name, number) =>
      writeFiles(path.join(root, "packages", name), {
        "package.json": json({ name: `@acme/${name}`, version: "1.0.0", types: "src/index.ts" }),
        ".schema.autogen.json": json({
          extends: "../../base.json",
          instruction: { input: "src/index.ts", list: targetsOf(number) },
        }),
        "src/index.ts": NOUNS.map((noun) => `export * from "./${noun.toLowerCase()}";\n`).join(""),
        ...Object.fromEntries(NOUNS.map((noun, index) => [`src/${noun.toLowerCase()}.ts`, source(number, index)])),
      }),
    );
    fs.mkdirSync(path.join(root, "node_modules/@acme"), { recursive: true });
    fs.symlinkSync("../../packages/common", path.join(root, "node_modules/@acme/common"), "junction");
    this.git("init", "--quiet");
    this.commit();
  }

  /** @param {...string} words */
  git(...words) {
    const settings = ["user.name=Benchmark", "user.email=benchmark@example.com", "commit.gpgsign=false", "gc.auto=0"];
    execFileSync("git", [...settings.flatMap((setting) => ["-c", setting]), ...words], { cwd: this.root });
  }

  commit() {
    this.git("add", "--all");
    this.git("commit", "--quiet", "--allow-empty", "--message", "Update the workload");
  }

  /** @param {string} file */
  read(file) {
    return fs.readFileSync(path.join(this.root, file), "utf8");
  }

  /** Leaves what a cold run finds: no outputs and no store. */
  wipe() {
    for (const folder of [".schema-autogen", ...this.packages.map((name) => `packages/${name}/schemas`)]) {
      fs.rmSync(path.join(this.root, folder), { recursive: true, force: true });
    }
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [folder, size = "200"] = process.argv.slice(2);
  if (!folder || fs.existsSync(folder) || !/^[1-9]\d*$/.test(size)) {
    console.error("usage: node benches/workload.mjs NEW_FOLDER [PACKAGES]");
    process.exit(1);
  }
  const { outputs } = new Workload(path.resolve(folder), Number(size));
  console.log(`${size} packages with ${outputs.length} targets are in ${folder}`);
}
