// Measures `watch`: the way from a saved file to its outputs, and what a long run costs.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { median } from "./measure.mjs";
import { writeFiles } from "./workload.mjs";

/**
 * @typedef {object} Scene
 * @property {string} binary
 * @property {string} root
 * @property {import("./workload.mjs").Editable} type The type that each save gives another property.
 * @property {number} outputs How many outputs hold the type.
 */

/** Nobody saves twice within this time, and `watch` writes its store meanwhile. */
const TYPING_MS = 400;

/** `watch` is stopped if it takes longer than this for all the saves. */
const PATIENCE_MS = 600_000;

/**
 * Runs `work` beside `watch`. `save` gives the milliseconds until `watch` reports that the outputs are written.
 * @template T
 * @param {Scene} scene
 * @param {(save: () => Promise<number>, pid: number | undefined) => Promise<T>} work
 */
async function underWatch({ binary, root, type, outputs }, work) {
  const watcher = spawn(binary, ["watch", "--json"], {
    cwd: root,
    stdio: ["ignore", "pipe", "inherit"],
    timeout: PATIENCE_MS,
  });
  const ended = once(watcher, "close");
  const lines = readline.createInterface({ input: watcher.stdout })[Symbol.asyncIterator]();

  /** @returns {Promise<number>} How many files the next build writes. */
  async function nextBuild() {
    for (;;) {
      const line = await lines.next();
      assert.ok(!line.done, "`watch` ended early");
      const event = JSON.parse(line.value);
      assert.notEqual(event.event, "error", line.value);
      if (event.event === "done") return event.written;
    }
  }

  const read = (/** @type {string} */ file) => fs.readFileSync(path.join(root, file), "utf8");
  const original = read(type.source);
  let saves = 0;
  async function save() {
    const property = `added${saves++}`;
    const edited = original.replace(type.declaration, `$&\n  ${property}?: string;`);
    const start = performance.now();
    writeFiles(root, { [type.source]: edited });
    let written = 0;
    while (written < outputs) written += await nextBuild();
    const ms = performance.now() - start;
    assert.equal(written, outputs, "`watch` wrote more than the edit reaches");
    assert.ok(read(type.output).includes(`"${property}"`), `${type.output} is stale`);
    return ms;
  }

  try {
    await nextBuild();
    await pause(TYPING_MS * 5);
    return await work(save, watcher.pid);
  } finally {
    watcher.kill();
    await ended;
    writeFiles(root, { [type.source]: original });
  }
}

/**
 * The median time of some saves.
 * @param {Scene} scene
 * @param {number} saves
 */
export const timeSaves = (scene, saves) =>
  underWatch(scene, async (save) => {
    const times = [];
    while (times.length < saves) {
      times.push(await save());
      await pause(TYPING_MS);
    }
    return median(times);
  });

/**
 * The resident bytes after a tenth of the saves and after all of them, and then the processor time of a pause.
 * It needs Linux.
 * @param {Scene} scene
 * @param {number} saves
 * @param {number} idleMs
 */
export const endure = (scene, saves, idleMs) =>
  underWatch(scene, async (save, pid) => {
    const read = (/** @type {string} */ file) => fs.readFileSync(`/proc/${pid}/${file}`, "utf8");
    const busyMs = () =>
      fs.readdirSync(`/proc/${pid}/task`).reduce((sum, id) => sum + parseInt(read(`task/${id}/schedstat`)) / 1e6, 0);

    /** @param {number} count */
    async function residentAfter(count) {
      for (let done = 0; done < count; done++) await save();
      await pause(TYPING_MS * 15);
      return Number(/VmRSS:\s*(\d+)/.exec(read("status"))?.[1]) * 1024;
    }

    const early = await residentAfter(saves / 10);
    const late = await residentAfter(saves - saves / 10);
    const before = busyMs();
    await pause(idleMs);
    return { early, late, busyMs: busyMs() - before };
  });
