// The JavaScript API: each function turns its options into a command line. index.d.ts describes them.
"use strict";

const { fileURLToPath } = require("node:url");
const { SchemaAutogenError, describe, diagnosticsOf, eventsOf, pathsOf, run } = require("./command.cjs");

/** @import * as Api from "./index.js" */

const COMMON = ["cwd", "pattern", "ignored", "noIgnore", "cacheDir", "noCache", "jobs", "allowExec", "allowOutside"];

/** The exit codes of `diff` for a breaking and an unknown change. */
const VERDICTS = [13, 14];

/** @param {unknown} value */
const textOf = (value) => (value instanceof URL ? fileURLToPath(value) : String(value));

/**
 * `{ allowExec: true, jobs: 2 }` becomes `--allow-exec --jobs=2`. A value is never taken for a flag.
 * @param {object} options
 * @param {string[]} own The options that this command has besides the common ones.
 */
function flags(options, own) {
  return Object.entries(options).flatMap(([key, value]) => {
    if (!COMMON.includes(key) && !own.includes(key)) throw new TypeError(`there is no option \`${key}\``);
    const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    if (value === undefined || value === null || value === false) return [];
    // An empty list replaces the default, so it needs the bare flag.
    if (value === true || (key === "ignored" && value.length === 0)) return [flag];
    return [value].flat().map((item) => `${flag}=${textOf(item)}`);
  });
}

/**
 * Words that are no flags, even if they start with a dash. A lone dash would stand for standard input.
 * @param {unknown[]} values
 */
const operands = (values) => ["--", ...values.map((value) => (value === "-" ? "./-" : textOf(value)))];

/** @type {typeof Api.convert} */
async function convert({ input, text, schema, filename, settings = {}, onWarning, signal, ...options }) {
  if ([input, text, schema].filter((source) => source !== undefined).length !== 1) {
    throw new TypeError("`convert` needs exactly one of `input`, `text` and `schema`");
  }
  const stated = Object.entries(settings).filter(([, value]) => value !== undefined);
  const set = stated.map(([key, value]) => `${key}=${JSON.stringify(value instanceof URL ? textOf(value) : value)}`);
  const words = [
    "convert",
    "--text-events",
    ...flags({ ...options, set, stdinName: filename }, ["symbol", "format", "set", "stdinName"]),
    ...(input === undefined ? ["--", "-"] : operands([input].flat())),
  ];
  const events = await run({ words, signal, input: text ?? JSON.stringify(schema) });
  for (const warning of diagnosticsOf(events)) {
    if (onWarning) onWarning(warning);
    else process.emitWarning(describe(warning), "SchemaAutogenWarning");
  }
  return events.map((it) => (it.event === "text" ? it.text : "")).join("");
}

/**
 * @param {string} command
 * @param {Api.GenerateOptions} options
 * @param {string[]} own
 * @returns {Promise<Api.BuildResult>}
 */
async function build(command, { paths = [], signal, ...options }, own) {
  const events = await run({ words: [command, ...flags(options, own), ...operands([paths].flat())], signal });
  const { targets = 0, regenerated = 0 } = events.find((it) => it.event === "done") ?? {};
  const [written, removed] = [pathsOf(events, "written"), pathsOf(events, "removed")];
  return { targets, regenerated, written, removed, warnings: diagnosticsOf(events) };
}

/** @type {typeof Api.generate} */
const generate = (options = {}) => build("generate", options, ["force", "staged"]);

/** @type {typeof Api.test} */
const test = (options = {}) => build("test", options, ["staged"]);

/** @type {typeof Api.diff} */
async function diff({ revision, old, new: current, signal, ...options } = {}) {
  if ((old === undefined) !== (current === undefined) || (old !== undefined && revision !== undefined)) {
    throw new TypeError("`diff` takes either a `revision`, or both `old` and `new`");
  }
  const sides = [revision ?? old, current].filter((side) => side !== undefined);
  const words = ["diff", ...flags(options, ["as", "strict", "noFormats", "symbol"]), ...operands(sides)];
  const changes = (await run({ words, signal, verdicts: VERDICTS })).filter((it) => it.event === "change");
  // The worst comes last.
  return { verdict: changes.at(-1)?.verdict ?? "compatible", changes };
}

/** @type {typeof Api.watch} */
function watch({ signal, ...options } = {}) {
  const words = ["watch", ...flags(options, ["poll", "pollInterval"])];
  return /** @type {AsyncGenerator<Api.BuildEvent, void, undefined>} */ (eventsOf({ words, signal }));
}

module.exports = { SchemaAutogenError, convert, diff, generate, test, watch };
