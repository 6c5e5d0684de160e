// The Vite plugin: it generates before a build, and runs `watch` beside the dev server.
//
// Vite's own watcher sees the outputs that are written, and reloads the modules that import them.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { fileURLToPath } = require("node:url");
const { SchemaAutogenError, describe } = require("./command.cjs");
const { generate, watch } = require("./index.cjs");

/**
 * @import { ErrorPayload, Logger, Plugin, ViteDevServer } from "vite"
 * @import { Diagnostic, WatchOptions } from "./index.js"
 */

const NAME = "schema-autogen";

/**
 * Starts `watch`, and resolves once its first build is done, to a function that stops it.
 * @param {WatchOptions} options
 * @param {Logger} logger
 * @param {(errors: Diagnostic[], warnings: Diagnostic[]) => void} onBuild Gets every error that stands.
 * @returns {Promise<() => Promise<void>>}
 */
function startWatch(options, logger, onBuild) {
  const controller = new AbortController();
  return new Promise((resolve, reject) => {
    let hasStarted = false;
    async function follow() {
      /** @type {Record<Diagnostic["event"], Diagnostic[]>} */
      const found = { error: [], warning: [] };
      for await (const event of watch({ ...options, signal: controller.signal })) {
        if ("message" in event) found[event.event].push(event);
        if (event.event !== "done") continue;
        onBuild(found.error.splice(0), found.warning.splice(0));
        hasStarted = true;
        resolve(stop);
      }
      // A signal to the whole process group ends `watch` too.
      resolve(stop);
    }
    const ended = follow().catch((error) => {
      if (hasStarted) logger.error(`[${NAME}] outputs are no longer generated: ${error.message}`);
      reject(error);
    });
    async function stop() {
      controller.abort();
      await ended;
    }
  });
}

/**
 * The line of a place, with a caret under it. Undefined if the file cannot be read.
 * @param {{ file: string, line: number, column: number }} place
 */
function frameAt({ file, line, column }) {
  try {
    const text = fs.readFileSync(file, "utf8").replace(/^\uFEFF/, "").split(/\r\n?|\n/)[line - 1] ?? "";
    const indent = [...text].slice(0, column - 1).map((character) => (character === "\t" ? "\t" : " "));
    return `${line} | ${text}\n${" ".repeat(String(line).length)} | ${indent.join("")}^`;
  } catch {
    return undefined;
  }
}

/**
 * The overlay lists all the errors, and shows the code of the first.
 * @param {Diagnostic[]} errors
 * @param {string} cwd
 * @returns {ErrorPayload}
 */
function overlay(errors, cwd) {
  const { path: name, line, column } = errors[0];
  const file = name === null ? undefined : path.resolve(cwd, name);
  const loc = file && line && column ? { file, line, column } : undefined;
  const { message } = new SchemaAutogenError(1, errors, "");
  return { type: "error", err: { plugin: NAME, message, stack: "", id: file, loc, frame: loc && frameAt(loc) } };
}

/**
 * @param {ViteDevServer} server
 * @param {WatchOptions & { cwd: string }} options
 */
async function serve(server, options) {
  const { ws, config } = server;
  /** @type {Diagnostic[]} */
  let standing = [];
  // Vite keeps an error for the first page that connects, even if it is mended by then.
  const show = () => standing.length > 0 && ws.clients.size > 0 && ws.send(overlay(standing, options.cwd));
  ws.on("connection", show);

  const stop = await startWatch(options, config.logger, (errors, warnings) => {
    for (const warning of warnings) config.logger.warn(`[${NAME}] ${describe(warning)}`, { timestamp: true });
    for (const error of errors) config.logger.error(`[${NAME}] ${describe(error)}`, { timestamp: true });
    // Any update closes the overlay, and a mended error may change no output.
    if (standing.length > 0 && errors.length === 0) ws.send({ type: "update", updates: [] });
    standing = errors;
    show();
  });

  // At a restart the new server starts before the old one closes, and a hook would not say which has closed. Each
  // server closes its own watcher, however it ends.
  const { watcher } = server;
  const close = watcher.close.bind(watcher);
  watcher.close = async () => {
    await Promise.all([close(), stop()]);
  };
}

/** @type {(options?: Omit<WatchOptions, "signal">) => Plugin} */
function schemaAutogen({ cwd: given = ".", poll, pollInterval, ...common } = {}) {
  /** @type {{ cwd: string, isBuild: boolean, logger: Logger }} */
  let resolved;
  /** @type {Promise<() => Promise<void>> | undefined} Under `vite build --watch`. */
  let watching;

  return {
    name: NAME,
    enforce: "pre",
    configResolved({ root, command, logger }) {
      const cwd = given instanceof URL ? fileURLToPath(given) : path.resolve(root, given);
      resolved = { cwd, isBuild: command === "build", logger };
    },
    configureServer: (server) => serve(server, { ...common, poll, pollInterval, cwd: resolved.cwd }),
    buildStart: {
      // Other plugins may read the outputs when they start.
      order: "pre",
      sequential: true,
      async handler() {
        const { cwd, isBuild, logger } = resolved;
        if (!isBuild) return;
        // A file with types alone is no module of the bundle, so Vite does not watch it.
        if (this.meta.watchMode) {
          await (watching ??= startWatch({ ...common, poll, pollInterval, cwd }, logger, (errors) => {
            for (const error of errors) logger.error(`[${NAME}] ${describe(error)}`);
          }));
        }
        const { warnings } = await generate({ ...common, cwd }).catch((error) => {
          // The fault is in the user's files, so the plugin's own frames would only bury it.
          if (error instanceof SchemaAutogenError) error.stack = String(error);
          throw error;
        });
        for (const warning of warnings) this.warn(describe(warning));
      },
    },
    async closeWatcher() {
      const stop = await watching;
      watching = undefined;
      await stop?.();
    },
  };
}

module.exports = schemaAutogen;
module.exports.schemaAutogen = schemaAutogen;
module.exports.default = schemaAutogen;
