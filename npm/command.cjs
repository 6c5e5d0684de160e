// Runs one command with `--json`, and turns what it prints into events and errors.
"use strict";

const { constants } = require("node:os");
const { explain, start } = require("./binary.cjs");

/**
 * @import { BuildEvent, Change, Diagnostic, FileEvent } from "./index.js"
 * @typedef {BuildEvent | Change | { event: "text", text: string }} Event
 * @typedef {object} Command
 * @property {string[]} words
 * @property {AbortSignal} [signal]
 * @property {string} [input] For standard input.
 * @property {number[]} [verdicts] The exit codes besides 0 that are no failure.
 */

/** How many errors and outdated outputs a message lists. */
const MOST_LISTED = 20;

/** How many characters of standard error a message holds. */
const MOST_LOGGED = 4000;

/**
 * @param {Event[]} events
 * @returns {Diagnostic[]}
 */
const diagnosticsOf = (events) => events.filter((it) => "message" in it && it.event !== "change");

/**
 * @param {Event[]} events
 * @param {FileEvent["event"]} kind
 */
const pathsOf = (events, kind) => events.flatMap((it) => (it.event === kind ? [it.path] : []));

/**
 * `path:line:column: message`, as far as there is a place.
 * @param {Diagnostic} diagnostic
 */
function describe({ path, line, column, message }) {
  const place = [path, line, column].filter((part) => part !== null).join(":");
  return place ? `${place}: ${message}` : message;
}

class SchemaAutogenError extends Error {
  /**
   * @param {number} exitCode
   * @param {Event[]} events
   * @param {string} log What to say if the events hold no error.
   */
  constructor(exitCode, events, log) {
    const [diagnostics, outdated] = [diagnosticsOf(events), pathsOf(events, "outdated")];
    const errors = diagnostics.filter(({ event }) => event === "error");
    const lines = [...errors.map(describe), ...outdated.map((path) => `${path} is outdated`)];
    if (lines.length > MOST_LISTED) lines.splice(MOST_LISTED, Infinity, `… and ${lines.length - MOST_LISTED} more`);
    super(lines.join("\n") || log);
    this.name = "SchemaAutogenError";
    this.exitCode = exitCode;
    this.diagnostics = diagnostics;
    this.outdated = outdated;
  }
}

/** @param {string[]} words */
function startPiped(words) {
  try {
    return /** @type {import("node:child_process").ChildProcessWithoutNullStreams} */ (start(words, "pipe"));
  } catch (error) {
    throw new SchemaAutogenError(1, [], /** @type {Error} */ (error).message);
  }
}

/**
 * The events of a command, as they come. It ends early if the signal is aborted, and always after the process.
 * @param {Command} command
 * @returns {AsyncGenerator<Event, void, undefined>}
 */
async function* eventsOf({ words, signal, input, verdicts = [] }) {
  if (signal?.aborted) return;
  const child = startPiped(["--json", ...words]);
  let log = "";
  child.stderr.setEncoding("utf8").on("data", (text) => (log = (log + text).slice(-MOST_LOGGED)));
  /** @type {Promise<number>} */
  const ended = new Promise((resolve) => {
    child.on("error", (error) => {
      log = explain(error);
      resolve(1);
    });
    child.on("close", (code, killer) => {
      log ||= `schema-autogen ended with ${killer ?? `the exit code ${code}`}`;
      resolve(killer ? 128 + constants.signals[killer] : (code ?? 1));
    });
  });
  // A command that fails early does not read its input.
  child.stdin.on("error", () => {}).end(input);

  function stop() {
    // Nobody reads on, and a full pipe would keep the binary from ending.
    child.stdout.destroy();
    child.kill();
  }
  signal?.addEventListener("abort", stop, { once: true });

  /** @type {Event[]} Those of the last build. */
  let recent = [];
  let isWhole = false;
  try {
    for await (const line of linesOf(child.stdout)) {
      if (signal?.aborted) return;
      /** @type {Event} */
      const event = JSON.parse(line);
      if (recent.at(-1)?.event === "done") recent = [];
      recent.push(event);
      yield event;
    }
    isWhole = true;
  } finally {
    if (!isWhole && !signal?.aborted) stop();
    await ended;
    signal?.removeEventListener("abort", stop);
  }
  const code = await ended;
  if (code !== 0 && !verdicts.includes(code) && !signal?.aborted) throw new SchemaAutogenError(code, recent, log.trim());
}

/**
 * The whole lines of a stream. Newer versions of `readline` also end a line at U+2028, which an event may hold.
 * @param {import("node:stream").Readable} stream
 */
async function* linesOf(stream) {
  let begun = "";
  try {
    for await (const chunk of stream.setEncoding("utf8")) {
      const [first, ...others] = /** @type {string} */ (chunk).split("\n");
      const lines = [begun + first, ...others];
      begun = lines.pop() ?? "";
      yield* lines;
    }
  } catch (error) {
    // That is how a stream tells that it was destroyed.
    if (/** @type {NodeJS.ErrnoException} */ (error).code !== "ERR_STREAM_PREMATURE_CLOSE") throw error;
  }
}

/**
 * All the events of a command that ends by itself.
 * @param {Command} command
 */
async function run(command) {
  const events = [];
  for await (const event of eventsOf(command)) events.push(event);
  command.signal?.throwIfAborted();
  return events;
}

module.exports = { SchemaAutogenError, describe, diagnosticsOf, eventsOf, pathsOf, run };
