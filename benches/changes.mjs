// The measurements of `diff`.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { gitHubDocument } from "./apis.mjs";
import { median, repeat, run, time } from "./measure.mjs";
import { LEAF, Workload, writeFiles } from "./workload.mjs";

const BREAKING = 13;

/** Two releases of @octokit/openapi, which holds GitHub's API document. */
const GITHUB_RELEASES = ["22.0.0", "23.0.0"];

/**
 * @param {import("./run.mjs").Setup} setup
 * @returns {Record<string, import("./run.mjs").Measure>}
 */
export function changeMeasures({ binary, folder, packages, runs }) {
  return {
    diff: () => {
      const workload = new Workload(path.join(folder, "diff"), packages);
      const cold = repeat(runs, () => {
        workload.wipe();
        return time([binary, "generate"], workload.root);
      });
      workload.commit();
      const edited = workload.read(LEAF.source).replace(LEAF.declaration, "$&\n  added: string;");
      writeFiles(workload.root, { [LEAF.source]: edited });
      assert.match(run([binary, "diff"], workload.root, BREAKING).stdout, /`added` is now required/);
      const ours = median(repeat(runs, () => time([binary, "diff"], workload.root, BREAKING)));
      const measure = `\`diff\`, one changed type in ${packages} packages`;
      return [{ measure, ours, other: median(cold), against: "itself, a cold `generate`", ratio: "cost" }];
    },
    "diff-api": () => {
      const root = path.join(folder, "diff-api");
      fs.mkdirSync(root);
      const documents = GITHUB_RELEASES.map(gitHubDocument);
      /** @param {string} document */
      const toTypes = (document) => time([binary, "convert", document, "--format", "types"], root);
      const other = median(repeat(runs, () => documents.reduce((sum, document) => sum + toTypes(document), 0)));
      const ours = median(repeat(runs, () => time([binary, "diff", ...documents], root, BREAKING)));
      const measure = "`diff`, two releases of GitHub's API document";
      return [{ measure, ours, other, against: "itself, both to `types`", ratio: "cost" }];
    },
  };
}
