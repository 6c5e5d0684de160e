// Times programs, and takes their peak memory.
import { spawnSync } from "node:child_process";

/**
 * @typedef {readonly [program: string, ...words: string[]]} Command
 * @typedef {{ ms: number, bytes: number }} Cost
 */

/** @param {number[]} values */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

/**
 * The median of each figure.
 * @param {Cost[]} costs
 * @returns {Cost}
 */
export const typical = (costs) => ({
  ms: median(costs.map(({ ms }) => ms)),
  bytes: median(costs.map(({ bytes }) => bytes)),
});

/**
 * Runs a command that must end with the exit code `expected`.
 * @param {Command} command
 * @param {string} cwd
 */
export function run([program, ...words], cwd, expected = 0) {
  const start = performance.now();
  const { status, error, stdout, stderr } = spawnSync(program, words, { cwd, encoding: "utf8", maxBuffer: Infinity });
  const ms = performance.now() - start;
  if (status !== expected) {
    const output = error?.message ?? `${stdout.slice(-2000)}${stderr.slice(-2000)}`;
    throw new Error(`\`${[program, ...words].join(" ").slice(0, 300)}\` failed in ${cwd}:\n${output}`);
  }
  return { ms, stdout, stderr };
}

/** What it costs Node to start any program. Left in, it would pull the ratio of two short times towards 1. */
const startingMs = () => Math.min(...Array.from({ length: 5 }, () => run(["true"], ".").ms));

/**
 * How many milliseconds a command takes.
 * @param {Command} command
 * @param {string} cwd
 */
export const time = (command, cwd, expected = 0) => run(command, cwd, expected).ms - startingMs();

/**
 * The same, with the peak of its resident memory as GNU or BSD `time` reports it.
 * @param {Command} command
 * @param {string} cwd
 * @returns {Cost}
 */
export function cost(command, cwd) {
  const bsd = process.platform === "darwin";
  const flags = bsd ? ["-l"] : ["-f", "%M maximum resident set size"];
  const { ms, stderr } = run(["/usr/bin/time", ...flags, ...command], cwd);
  const peak = Number(/(\d+) +maximum resident set size/.exec(stderr)?.[1]);
  return { ms: ms - startingMs(), bytes: bsd ? peak : peak * 1024 };
}

/**
 * @template T
 * @param {number} count
 * @param {() => T} sample
 */
export const repeat = (count, sample) => Array.from({ length: count }, () => sample());

/**
 * A function that does its work on the first call only, so that rows can share a measurement.
 * @template T
 * @param {() => T} compute
 * @returns {() => T}
 */
export function once(compute) {
  /** @type {{ value: T } | undefined} */
  let known;
  return () => (known ??= { value: compute() }).value;
}
