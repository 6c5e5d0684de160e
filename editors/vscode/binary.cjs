// Finds the binary that a project has installed, so that the editor and the project's scripts run the same version.
"use strict";

const fs = require("node:fs");
const path = require("node:path");

const FILENAME = process.platform === "win32" ? "schema-autogen.exe" : "schema-autogen";

/**
 * The real folder of a package, as Node would find it from `folder`. `require.resolve` would remember an old install.
 * @param {string} name
 * @param {string} folder
 * @returns {string | undefined}
 */
function findPackage(name, folder) {
  const [candidate, parent] = [path.join(folder, "node_modules", name), path.dirname(folder)];
  if (fs.existsSync(candidate)) return fs.realpathSync(candidate);
  return parent === folder ? undefined : findPackage(name, parent);
}

/**
 * The binary of the npm package that is installed for one of the folders, or else the one on the PATH.
 * @param {string[]} folders
 */
function findBinary(folders) {
  const installed = folders.flatMap((folder) => {
    // pnpm puts the binary's package only where the main package finds it.
    const main = findPackage("schema-autogen", folder);
    const own = main && findPackage(`@schema-autogen/${process.platform}-${process.arch}`, main);
    return own ? [path.join(own, "bin")] : [];
  });
  const searched = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return [...installed, ...searched].map((folder) => path.join(folder, FILENAME)).find((file) => fs.existsSync(file));
}

module.exports = { findBinary };
