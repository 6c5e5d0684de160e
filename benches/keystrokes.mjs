// Measures the language server: the way from a keystroke to its diagnostics, against that from a save to its output.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { median } from "./measure.mjs";
import { timeSaves } from "./watch.mjs";
import { LEAF, Workload } from "./workload.mjs";

/** The pause between two keystrokes. */
const TYPING_MS = 150;

/** The server is stopped if it takes longer than this for all the keystrokes. */
const PATIENCE_MS = 600_000;

const DATA_FILE = "report.json";

/** A valid value of the type that is edited. */
const DATA = JSON.stringify({
  $schema: `tsschema://${LEAF.source}#Report0`,
  id: "3e4666bf-d5e5-4aa7-b8ce-cefe41c7568a",
  audit: { createdAt: "2024-01-01T00:00:00Z", createdBy: "Ann" },
  title: "Sales",
  status: "draft",
  total: { amount: 1, currency: "EUR" },
});

/**
 * A property of one type as it is being typed, and how many diagnostics that type's file and the data file then have.
 * Each changes those of the data file, or they would not be published.
 */
const KEYSTROKES = [
  { property: "added: ;", counts: [1, 1] },
  { property: "added: string;", counts: [0, 1] },
  { property: "added: str;", counts: [1, 1] },
  { property: "added?: string;", counts: [0, 0] },
];

/**
 * The protocol's messages in a stream.
 * @param {AsyncIterable<Buffer>} stream
 */
async function* messagesOf(stream) {
  let bytes = Buffer.alloc(0);
  for await (const chunk of stream) {
    bytes = Buffer.concat([bytes, chunk]);
    for (let header; (header = /^Content-Length: (\d+)\r\n\r\n/.exec(bytes.toString("latin1", 0, 40))); ) {
      const end = header[0].length + Number(header[1]);
      if (bytes.length < end) break;
      yield JSON.parse(bytes.toString("utf8", header[0].length, end));
      bytes = bytes.subarray(end);
    }
  }
}

/**
 * The median time of the slowest kind of keystroke.
 * @param {string} binary
 * @param {Workload} workload
 * @param {number} count
 */
async function timeKeystrokes(binary, workload, count) {
  const server = spawn(binary, ["lsp"], { stdio: ["pipe", "pipe", "inherit"], timeout: PATIENCE_MS });
  const [ended, messages] = [once(server, "close"), messagesOf(server.stdout)];
  const [root, source, data] = ["", LEAF.source, DATA_FILE].map((name) => pathToFileURL(path.join(workload.root, name)).href);

  /** @param {object} message */
  function send(message) {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  /** How many diagnostics the two files have, once both have been published. */
  async function nextCounts() {
    const counts = new Map();
    while (!counts.has(source) || !counts.has(data)) {
      const { done, value } = await messages.next();
      assert.ok(!done, "the server ended early");
      if (value.method === "textDocument/publishDiagnostics") counts.set(value.params.uri, value.params.diagnostics.length);
    }
    return [counts.get(source), counts.get(data)];
  }

  const original = workload.read(LEAF.source);
  try {
    send({ id: 1, method: "initialize", params: { processId: process.pid, rootUri: root, capabilities: {} } });
    send({ method: "initialized", params: {} });
    for (const [uri, languageId, text] of [[source, "typescript", original], [data, "json", DATA]]) {
      send({ method: "textDocument/didOpen", params: { textDocument: { uri, languageId, version: 0, text } } });
    }
    assert.deepEqual(await nextCounts(), [0, 0]);

    /** @type {number[][]} */
    const times = KEYSTROKES.map(() => []);
    for (let version = 1; version <= count * KEYSTROKES.length; version++) {
      await pause(TYPING_MS);
      const kind = (version - 1) % KEYSTROKES.length;
      const text = original.replace(LEAF.declaration, `$&\n  ${KEYSTROKES[kind].property}`);
      const start = performance.now();
      send({ method: "textDocument/didChange", params: { textDocument: { uri: source, version }, contentChanges: [{ text }] } });
      const counts = await nextCounts();
      times[kind].push(performance.now() - start);
      assert.deepEqual(counts, KEYSTROKES[kind].counts);
    }
    return Math.max(...times.map(median));
  } finally {
    server.kill();
    await messages.return();
    await ended;
  }
}

/**
 * @param {import("./run.mjs").Setup} setup
 * @returns {Record<string, import("./run.mjs").Measure>}
 */
export function keystrokeMeasures({ binary, folder, packages, runs }) {
  /**
   * The server goes first, so it has no store and every output is outdated. That is its worst case.
   * @param {number} size
   * @returns {Promise<import("./table.mjs").Row[]>}
   */
  async function measure(size) {
    const [workload, count] = [new Workload(path.join(folder, `keystrokes-${size}`), size), runs * 4 + 1];
    const ours = await timeKeystrokes(binary, workload, count);
    const other = await timeSaves({ binary, root: workload.root, type: LEAF, outputs: 1 }, count);
    const name = `keystroke → diagnostics under \`lsp\`, ${size.toLocaleString("en-US")} packages`;
    return [{ measure: name, ours, other, against: "save → output under `watch`", ratio: "cost" }];
  }
  return { keystroke: () => measure(packages), "keystroke-large": () => measure(packages * 10) };
}
