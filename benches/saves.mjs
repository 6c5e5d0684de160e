// Times the way from a saved file to its outputs under `watch`.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import readline from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { median } from "./measure.mjs";
import { writeFiles } from "./workload.mjs";

/** Nobody saves twice within this time, and `watch` writes its store meanwhile. */
const TYPING_MS = 400;

/** `watch` is stopped if it takes longer than this for all the saves. */
const PATIENCE_MS = 600_000;

/**
 * The median time from adding a property to a type until `watch` reports that its outputs are written.
 * @param {string} binary
 * @param {import("./workload.mjs").Workload} workload
 * @param {import("./workload.mjs").Editable} type
 * @param {number} outputs How many outputs hold the type.
 * @param {number} saves
 */
export async function timeSaves(binary, workload, type, outputs, saves) {
  const watcher = spawn(binary, ["watch", "--json"], {
    cwd: workload.root,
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

  const original = workload.read(type.source);
  const times = [];
  try {
    await nextBuild();
    await pause(TYPING_MS * 5);
    for (let save = 0; save < saves; save++) {
      const property = `added${save}`;
      const edited = original.replace(type.declaration, `$&\n  ${property}?: string;`);
      const start = performance.now();
      writeFiles(workload.root, { [type.source]: edited });
      let written = 0;
      while (written < outputs) written += await nextBuild();
      times.push(performance.now() - start);
      assert.equal(written, outputs, "`watch` wrote more than the edit reaches");
      assert.ok(workload.read(type.output).includes(`"${property}"`), `${type.output} is stale`);
      await pause(TYPING_MS);
    }
  } finally {
    watcher.kill();
    await ended;
    writeFiles(workload.root, { [type.source]: original });
  }
  return median(times);
}
