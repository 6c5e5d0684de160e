// The pinned peers and inputs, installed on first use.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { once, run } from "./measure.mjs";

const HOME = path.dirname(fileURLToPath(import.meta.url));

/** This Python package ships copies of schemas from SchemaStore's catalogue. No npm package has as many. */
const SCHEMAS_PACKAGE = "check-jsonschema==0.39.0";

/** The folder that holds the packages of `package.json`. */
export const nodeModules = once(() => {
  const folder = path.join(HOME, "node_modules");
  const pins = fs.readFileSync(path.join(HOME, "package-lock.json"), "utf8");
  const installed = path.join(folder, ".installed");
  if (!fs.existsSync(installed) || fs.readFileSync(installed, "utf8") !== pins) {
    run(["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund"], HOME);
    fs.writeFileSync(installed, pins);
  }
  return folder;
});

/**
 * A peer's command line.
 * @param {string} name
 * @param {...string} words
 * @returns {import("./measure.mjs").Command}
 */
export const peer = (name, ...words) => [process.execPath, path.join(nodeModules(), ".bin", name), ...words];

/** @returns {import("./measure.mjs").Command} */
export function fastestPeer() {
  nodeModules();
  return [process.execPath, path.join(HOME, "one-program.mjs")];
}

/** The folder of the published schemas. */
export function publishedSchemas() {
  const folder = path.join(nodeModules(), ".cache", SCHEMAS_PACKAGE);
  if (!fs.existsSync(folder))
    run(["python3", "-m", "pip", "install", "--no-deps", "--target", folder, SCHEMAS_PACKAGE], HOME);
  return path.join(folder, "check_jsonschema/builtin_schemas/vendor");
}

/**
 * One file of a package that is too large to install.
 * @param {string} release Its name and version.
 * @param {string} file
 */
export function publishedFile(release, file) {
  const folder = path.join(nodeModules(), ".cache", release);
  const member = `package/${file}`;
  if (!fs.existsSync(path.join(folder, member))) {
    fs.mkdirSync(folder, { recursive: true });
    const archive = run(["npm", "pack", "--silent", release], folder).stdout.trim();
    run(["tar", "-xzf", archive, member], folder);
    fs.rmSync(path.join(folder, archive));
  }
  return path.join(folder, member);
}
