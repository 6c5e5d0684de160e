// Packs the extension as a .vsix: `npm ci --prefix editors/vscode && node editors/vscode/pack.mjs [--out FOLDER]`.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

/** @param {string} file */
const beside = (file) => fileURLToPath(new URL(file, import.meta.url));

const { out } = parseArgs({ options: { out: { type: "string", default: beside("../../target/vscode") } } }).values;

// Cargo.toml is the one place that states the version.
const version = /^version = "(.*)"/m.exec(fs.readFileSync(beside("../../Cargo.toml"), "utf8"))?.[1];
const copies = ["README.md", "../../LICENSE", "../../config-schema/config.schema.json"];

/**
 * The licences of the packages in the bundle, which ask to be passed on with it.
 * @param {string[]} inputs
 */
function notices(inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const texts = [...packages].flatMap((home) => {
    const names = fs.readdirSync(beside(home)).filter((name) => /^licen[cs]e/i.test(name));
    return names.map((name) => `${path.basename(home)}\n\n${fs.readFileSync(beside(`${home}/${name}`), "utf8")}`);
  });
  return texts.join("\n\n");
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "schema-autogen-vsix-"));
try {
  const { metafile } = await build({
    absWorkingDir: beside("."),
    metafile: true,
    entryPoints: [beside("extension.cjs")],
    outfile: path.join(folder, "extension.cjs"),
    bundle: true,
    minify: true,
    platform: "node",
    target: "node20",
    external: ["vscode"],
  });
  fs.writeFileSync(path.join(folder, "NOTICES.txt"), notices(Object.keys(metafile.inputs)));
  for (const file of copies) fs.copyFileSync(beside(file), path.join(folder, path.basename(file)));
  const manifest = JSON.parse(fs.readFileSync(beside("package.json"), "utf8"));
  const packed = { ...manifest, version, files: fs.readdirSync(folder), devDependencies: undefined };
  fs.writeFileSync(path.join(folder, "package.json"), `${JSON.stringify(packed, null, 2)}\n`);

  fs.mkdirSync(out, { recursive: true });
  const packagePath = path.resolve(out, `schema-autogen-${version}.vsix`);
  await createVSIX({ cwd: folder, packagePath, dependencies: false, allowMissingRepository: true });
} finally {
  fs.rmSync(folder, { recursive: true });
}
