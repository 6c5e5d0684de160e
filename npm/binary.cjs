// Finds the binary for this platform, and starts it.
"use strict";

const { spawn } = require("node:child_process");

const platform = `${process.platform}-${process.arch}`;

/** Throws an error whose second line says what to do. */
function findBinary() {
  const name = `@schema-autogen/${platform}`;
  try {
    return require.resolve(`${name}/bin/schema-autogen${process.platform === "win32" ? ".exe" : ""}`);
  } catch {
    const manifest = require.resolve("./package.json");
    const [message, help] =
      name in require(manifest).optionalDependencies
        ? [
            `${name}, which holds the binary, is not installed`,
            "install again with optional dependencies on, and do not copy node_modules from another platform",
          ]
        : [`this package has no binary for ${platform}`, "build schema-autogen from its source with `cargo install`"];
    throw new Error(`${message}\nhelp: ${help}`);
  }
}

/**
 * Starts the binary, with no shell. It ends by itself once this process has ended, even by `kill -9`.
 * @param {string[]} words
 * @param {"inherit" | "pipe"} stdio
 */
function start(words, stdio) {
  const env = { ...process.env, SCHEMA_AUTOGEN_PARENT: String(process.pid) };
  return spawn(findBinary(), words, { stdio, env, windowsHide: stdio === "pipe" });
}

/** @param {Error} error Why the binary did not start. */
const explain = (error) => `cannot run the binary: ${error.message}\nhelp: install schema-autogen again`;

module.exports = { start, explain };
