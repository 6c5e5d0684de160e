#!/usr/bin/env node
// Starts the binary for this platform, and behaves as if it were that process.
"use strict";

const { constants } = require("node:os");
const { explain, start } = require("./binary.cjs");

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

function startOrFail() {
  try {
    return start(process.argv.slice(2), "inherit");
  } catch (error) {
    return fail(/** @type {Error} */ (error).message);
  }
}

/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

// Listening comes first, or an early signal would end this process before the binary.
// On Windows the console tells the binary itself, and `kill` would give it no time to finish.
for (const signal of SIGNALS) process.on(signal, () => process.platform === "win32" || child.kill(signal));

const child = startOrFail();

child.on("error", (error) => fail(explain(error)));
child.on("exit", (code, signal) => {
  if (signal === null) process.exit(code);
  // The shell's code for a signal, in case Node ignores this one.
  process.exitCode = 128 + constants.signals[signal];
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
});
