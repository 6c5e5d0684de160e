// Packs the npm tarballs: one for each binary, and `schema-autogen`, which depends on those.
import { execSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const USAGE = `usage: node npm/pack.mjs [--out FOLDER] [PLATFORM=BINARY…]

A platform is named as Node names it: linux-x64, darwin-arm64, win32-x64. The defaults are
target/npm, and this machine's platform with target/release/schema-autogen.`;

/** @param {string} file */
const inRepository = (file) => fileURLToPath(new URL(`../${file}`, import.meta.url));

/** @param {string} platform */
const binaryName = (platform) => (platform.startsWith("win32-") ? "schema-autogen.exe" : "schema-autogen");

/**
 * Cargo.toml is the one place that states the version and the like.
 * @param {string} key
 */
const crate = (key) =>
  new RegExp(`^${key} = "(.*)"`, "m").exec(fs.readFileSync(inRepository("Cargo.toml"), "utf8"))?.[1];

// npm accepts a package from a workflow only if it names the repository that the workflow runs in.
const { GITHUB_SERVER_URL, GITHUB_REPOSITORY } = process.env;
const repository = GITHUB_REPOSITORY
  ? { type: "git", url: `git+${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}.git` }
  : undefined;

/**
 * @param {{ name: string } & Record<string, unknown>} manifest
 * @param {Record<string, string>} files Where each file of the package is copied from.
 * @param {string} destination
 */
function pack(manifest, files, destination) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "schema-autogen-pack-"));
  try {
    for (const [name, source] of Object.entries({ ...files, LICENSE: inRepository("LICENSE") })) {
      fs.cpSync(source, path.join(folder, name), { dereference: true });
      // A binary loses its mode on the way between the jobs of a workflow.
      if (name.startsWith("bin/")) fs.chmodSync(path.join(folder, name), 0o755);
    }
    const whole = { ...manifest, version: crate("version"), license: crate("license"), repository };
    fs.writeFileSync(path.join(folder, "package.json"), `${JSON.stringify(whole, null, 2)}\n`);
    const tarball = execSync("npm pack --loglevel=error", { cwd: folder, encoding: "utf8" }).trim();
    fs.cpSync(path.join(folder, tarball), path.join(destination, tarball));
    console.log(path.join(destination, tarball));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

const here = `${process.platform}-${process.arch}`;
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { out: { type: "string", default: inRepository("target/npm") } },
});
const given = positionals.length > 0 ? positionals : [`${here}=${inRepository(`target/release/${binaryName(here)}`)}`];

const binaries = given.map((argument) => {
  const [, system, cpu, binary] = /^(\w+)-(\w+)=(.+)$/.exec(argument) ?? [];
  if (!binary || !fs.existsSync(binary)) {
    console.error(`error: \`${argument}\` names no binary\n${USAGE}`);
    process.exit(1);
  }
  return { name: `@schema-autogen/${system}-${cpu}`, platform: `${system}-${cpu}`, system, cpu, binary };
});

for (const { name, platform, system, cpu, binary } of binaries) {
  // Without `preferUnplugged`, Yarn would keep the binary inside a zip file.
  const manifest = {
    name,
    description: `The ${platform} binary of schema-autogen`,
    os: [system],
    cpu: [cpu],
    preferUnplugged: true,
  };
  pack(manifest, { [`bin/${binaryName(platform)}`]: binary }, options.out);
}

const sources = fs.readdirSync(inRepository("npm")).filter((name) => /\.(cjs|d\.ts|md)$/.test(name));
pack(
  {
    name: "schema-autogen",
    description: crate("description"),
    bin: { "schema-autogen": "launcher.cjs", "ts-schema-autogen": "launcher.cjs" },
    main: "index.cjs",
    types: "index.d.ts",
    // One CommonJS module serves `import` too, so that there is only one error class.
    exports: {
      ".": { types: "./index.d.ts", default: "./index.cjs" },
      "./vite": { types: "./vite.d.ts", default: "./vite.cjs" },
      "./config": { types: "./config.d.ts" },
      "./config.schema": "./config.schema.json",
      "./package": "./package.json",
      "./*": "./*",
    },
    engines: { node: ">=18" },
    // For the plugin's types alone.
    peerDependencies: { vite: "*" },
    peerDependenciesMeta: { vite: { optional: true } },
    optionalDependencies: Object.fromEntries(binaries.map(({ name }) => [name, crate("version")])),
  },
  {
    ...Object.fromEntries(sources.map((name) => [name, inRepository(`npm/${name}`)])),
    "config.schema.json": inRepository("config-schema/config.schema.json"),
    "config.d.ts": inRepository("config-schema/config.d.ts"),
  },
  options.out,
);
