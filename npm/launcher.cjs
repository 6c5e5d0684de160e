#!/usr/bin/env node
// Starts the binary for this platform, and behaves as if it were that process.
"use strict";

const { spawn } = require("node:child_process");
const { constants } = require("node:os");

const platform = `${process.platform}-${process.arch}`;
const isWindows = process.platform === "win32";

/**
 * @param {string} message
 * @param {string} help
 * @returns {never}
 */
function fail(message, help) {
  console.error(`error: ${message}\nhelp: ${help}`);
  process.exit(1);
}

function findBinary() {
  const name = `@schema-autogen/${platform}`;
  try {
    return require.resolve(`${name}/bin/schema-autogen${isWindows ? ".exe" : ""}`);
  } catch {
    const manifest = require.resolve("./package.json");
    if (!(name in require(manifest).optionalDependencies)) {
      fail(`this package has no binary for ${platform}`, "build schema-autogen from its source with `cargo install`");
    }
    return fail(
      `${name}, which holds the binary, is not installed`,
      "install again with optional dependencies on, and do not copy node_modules from another platform",
    );
  }
}

/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

// Listening comes first, or an early signal would end this process and leave the binary running.
// On Windows the console tells the binary itself, and `kill` would give it no time to finish.
for (const signal of SIGNALS) process.on(signal, () => isWindows || child.kill(signal));

const binary = findBinary();
const child = spawn(binary, process.argv.slice(2), { stdio: "inherit" });

child.on("error", (error) => fail(`cannot run ${binary}: ${error.message}`, "install schema-autogen again"));
child.on("exit", (code, signal) => {
  if (signal === null) process.exit(code);
  // The shell's code for a signal, in case Node ignores this one.
  process.exitCode = 128 + constants.signals[signal];
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
});
