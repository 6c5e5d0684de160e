// A project in a temporary folder, and waiting for what happens in it.
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { after } from "node:test";

export const BINARY = process.env.BINARY;

/** It lies under the working folder, so that it finds the packages there. */
export function project(files) {
  const root = fs.realpathSync(fs.mkdtempSync("é project-"));
  const file = (name) => path.join(root, name);
  function write(name, text) {
    fs.mkdirSync(path.dirname(file(name)), { recursive: true });
    fs.writeFileSync(file(name), text);
  }
  for (const [name, text] of Object.entries(files)) write(name, text);
  const read = (name) => fs.readFileSync(file(name), "utf8");
  return { root, file, write, read, names: () => fs.readdirSync(root, { recursive: true }).sort() };
}

/** Runs `check` after each "news" of the emitter until it passes. If no more come, its last failure is thrown. */
export async function until(emitter, check) {
  const signal = AbortSignal.timeout(60_000);
  for (;;) {
    try {
      return check();
    } catch (failure) {
      await once(emitter, "news", { signal }).catch(() => Promise.reject(failure));
    }
  }
}

// A process that is left running would keep the tests from ending, so that is made a failure.
after(() => {
  const fail = () => {
    console.error(`left running: ${process.getActiveResourcesInfo()}`);
    process.exit(1);
  };
  setTimeout(fail, 60_000).unref();
});
