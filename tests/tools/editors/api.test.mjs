import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createRequire } from "node:module";
import it from "node:test";
import { pathToFileURL } from "node:url";
import { SchemaAutogenError, convert, diff, generate, test, watch } from "schema-autogen";
import { project } from "./project.mjs";

const require = createRequire(import.meta.url);
const user = (type) => `export interface User {\n  name: ${type};\n}\n`;
const USERS = {
  ".schema.autogen.yaml": "instruction: { input: user.ts, symbol: User, output: user.json }",
  "user.ts": user("string"),
};

it("`require` gives the same functions, and the package's files can still be reached", () => {
  assert.equal(require("schema-autogen").convert, convert);
  assert.ok(require("schema-autogen/config.schema.json").properties && require("schema-autogen/package.json").version);
});

it("the types hold in both module systems", () => {
  const code = `import { convert, diff, generate, watch, SchemaAutogenError, type Config } from "schema-autogen";
    import plugin, { schemaAutogen } from "schema-autogen/vite";
    export const config: Config = { instruction: { input: "a.ts" } };
    export const names: string[] = [plugin().name, schemaAutogen({ allowExec: true }).name];
    export const code = (error: unknown) => error instanceof SchemaAutogenError && error.exitCode + 1;
    export async function all(): Promise<string> {
      for await (const event of watch()) if (event.event === "written") return event.path;
      // @ts-expect-error
      await convert({ text: "", input: "a.ts" });
      // @ts-expect-error
      await diff({ old: "a.json" });
      return (await generate()).written[0] + (await convert({ schema: {}, format: "zod" }));
    }`;
  const { root } = project({ "a.mts": code, "b.cts": code });
  const flags = "--strict --noEmit --skipLibCheck --module node16 --target es2022 a.mts b.cts".split(" ");
  const { status, stdout } = spawnSync("node", [require.resolve("typescript/bin/tsc"), ...flags], { cwd: root });
  assert.equal(status, 0, String(stdout));
});

it("`convert` takes paths, text or a schema", async () => {
  const odd = "-a $(b) 'c'.ts";
  const { root: cwd, file, names } = project({ [odd]: user("string"), "lib/id.ts": "export type Id = 7;" });
  const before = names();
  for (const input of [odd, [pathToFileURL(file(odd))]]) {
    const text = await convert({ cwd, input, symbol: "User", settings: { noExtraProps: true, indent: "none" } });
    assert.equal(JSON.parse(text).additionalProperties, false);
  }
  const text = `"use strict"; import { Id } from "./id"; ${user("Id")}`;
  assert.match(await convert({ cwd, text, filename: "lib/user.ts", symbol: "User", format: "yaml" }), /const: 7/);
  const schema = { description: "One\u2028two", enum: ["a", "🚀"] };
  const settings = { name: "Letter", style: { singleQuote: true } };
  assert.match(await convert({ cwd, schema, settings }), /export type Letter = 'a' \| '🚀'/);

  const warnings = [];
  await convert({ cwd, text: "export interface A { b?: Set<1> }", onWarning: (it) => warnings.push(it.line) });
  assert.deepEqual([warnings, names()], [[1], before]);
});

it("the replacements in the migration guide run", () => {
  const [, code] = /^```js\n(.*?)^```/ms.exec(fs.readFileSync("migrating.md", "utf8"));
  const before = 'const schema = { properties: { id: { type: "integer" } } };';
  const after = "console.log(JSON.stringify([types, classic.required, preset.$ref]));";
  const { root: cwd } = project({ "src/user.ts": user("string"), "tsconfig.json": "{}", "run.mjs": before + code + after });
  const [types, ...schemas] = JSON.parse(execFileSync("node", ["run.mjs"], { cwd }));
  assert.match(types, /export interface User \{\n  id\?: number;\n\}/);
  assert.deepEqual(schemas, [["name"], "#/definitions/User"]);
});

it("a failure is an error with the diagnostics and the exit code", async () => {
  const { root: cwd } = project({ ...USERS, "user.ts": user("Missing") });
  for (const failing of [() => generate({ cwd }), () => convert({ cwd, input: "user.ts" })]) {
    const error = await failing().then(assert.fail, (error) => error);
    assert.ok(error instanceof SchemaAutogenError && error instanceof Error);
    assert.match(error.message, /^user\.ts:2:9: .*`Missing`/);
    assert.deepEqual([error.exitCode, error.diagnostics.map(({ path, line }) => [path, line])], [11, [["user.ts", 2]]]);
  }
  await assert.rejects(convert({ text: "{}", format: "nothing" }), { exitCode: 1, message: /nothing/ });
  await assert.rejects(generate({ cwd: `${cwd}/none` }), { exitCode: 1, message: /cannot work in/ });
  const events = watch({ cwd, pattern: "(" });
  assert.equal((await events.next()).value.event, "error");
  await assert.rejects(events.next(), { exitCode: 1, message: /regex/ });
  await assert.rejects(generate({ cwd, forse: true }), TypeError);
  await assert.rejects(convert({}), TypeError);
  await assert.rejects(generate({ cwd, signal: AbortSignal.abort() }), { name: "AbortError" });
});

it("`generate`, `test` and `diff` give what the commands print", async () => {
  const { root: cwd, write, read } = project(USERS);
  const git = (...words) => execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...words], { cwd });
  git("init", "--quiet");
  await assert.rejects(test({ cwd }), { exitCode: 9, outdated: ["user.json"], message: "user.json is outdated" });
  assert.deepEqual((await generate({ cwd, paths: ["other.ts"], ignored: [] })).written, []);
  assert.deepEqual(await generate({ cwd }), { targets: 1, regenerated: 1, written: ["user.json"], removed: [], warnings: [] });
  assert.equal((await test({ cwd })).targets, 1);

  git("add", "--all");
  git("commit", "--quiet", "--message=First");
  assert.deepEqual(await diff({ cwd }), { verdict: "compatible", changes: [] });
  write("user.ts", user("string | number"));
  assert.equal((await diff({ cwd, revision: "HEAD", as: "input" })).verdict, "compatible");
  write("new.json", read("user.json").replace('"string"', '"null"'));
  const { verdict, changes } = await diff({ cwd, old: "user.json", new: "new.json" });
  assert.deepEqual([verdict, changes[0].pointer], ["breaking", "/name"]);
});

it("`watch` goes on after an error, until its signal stops it or the loop is left", async () => {
  const [{ root: cwd, write }, controller, seen] = [project(USERS), new AbortController(), []];
  const steps = [() => write("user.ts", user("Missing")), () => write("user.ts", user("1")), () => controller.abort()];
  for await (const { event } of watch({ cwd, signal: controller.signal })) {
    seen.push(event);
    if (event === "done") steps.shift()();
  }
  assert.deepEqual(seen, ["written", "done", "error", "done", "written", "done"]);

  for await (const event of watch({ cwd })) if (event.event === "done") break;
  const idle = watch({ cwd, signal: AbortSignal.timeout(200) });
  for await (const { event } of idle) assert.equal(event, "done");
});

it("no process outlives a parent that is killed", async () => {
  const { root: cwd } = project(USERS);
  const library = `(async () => { for await (const it of require("schema-autogen").watch()) console.log(it); })()`;
  const server = `import("vite").then((vite) => vite.createServer({ plugins: [require("schema-autogen/vite")()] }))
    .then(() => console.log("ready"))`;
  const launcher = [require.resolve("schema-autogen/launcher.cjs"), "watch"];
  for (const words of [["--eval", library], ["--eval", server], launcher]) {
    // The stand-in for the binary opens this pipe for writing, so its end means that the binary has ended.
    execFileSync("mkfifo", ["alive"], { cwd });
    const reader = spawn("sh", ["-c", "cat alive && rm alive"], { cwd });
    const parent = spawn("node", words, { cwd, env: { ...process.env, ALIVE: "alive" } });
    await once(parent.stdout, "data");
    assert.equal(reader.exitCode, null);
    parent.kill("SIGKILL");
    assert.deepEqual(await once(reader, "exit"), [0, null]);
  }
});
