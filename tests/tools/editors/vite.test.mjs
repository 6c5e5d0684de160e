import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import test from "node:test";
import schemaAutogen from "schema-autogen/vite";
import { build, createServer } from "vite";
import WebSocket from "ws";
import { project, until } from "./project.mjs";

const user = (type) => `export interface User {\n  name: ${type};\n}\n`;
const APP = {
  ".schema.autogen.yaml": "instruction: { input: user.ts, symbol: User, output: { filename: check.ts, format: validator } }",
  "user.ts": user('"first"'),
  "main.ts": 'import * as check from "./check"; console.log(check);',
  "index.html": '<script type="module" src="/main.ts"></script>',
};
const settings = (root) => ({ root, configFile: false, logLevel: "silent", plugins: [schemaAutogen()] });

test("a build generates first, and fails on an error", async () => {
  const { root, write } = project(APP);
  assert.match((await build(settings(root))).output[0].code, /first/);
  write("user.ts", user("Missing"));
  await assert.rejects(build(settings(root)), /user\.ts:2:9: .*`Missing`/);
});

test("a build that watches follows a file of types", async (context) => {
  const [{ root, write, read }, news] = [project(APP), new EventEmitter()];
  const watcher = await build({ ...settings(root), build: { watch: {}, rollupOptions: { output: { entryFileNames: "app.js" } } } });
  context.after(() => watcher.close());
  watcher.on("event", () => news.emit("news"));
  await until(news, () => assert.match(read("dist/app.js"), /first/));
  write("user.ts", user('"second"'));
  await until(news, () => assert.match(read("dist/app.js"), /second/));
});

test("the dev server reloads a validator, and shows an error until it is mended", async (context) => {
  const { root, file, write } = project(APP);
  const server = await createServer({ ...settings(root), server: { host: "127.0.0.1", port: 0 } });
  context.after(() => server.close());
  await server.listen();
  const served = async () => (await fetch(`${server.resolvedUrls.local[0]}check.ts`)).text();

  /** Connects as a page does. Gives a function that waits for the next message of a type. */
  async function page() {
    const [messages, news] = [[], new EventEmitter()];
    const socket = new WebSocket(server.resolvedUrls.local[0].replace("http", "ws"), "vite-hmr");
    socket.on("message", (text) => messages.push(JSON.parse(text)) && news.emit("news"));
    await once(socket, "open");
    return async (type) => {
      await until(news, () => assert.ok(messages.some((it) => it.type === type), `no ${type}`));
      return messages.splice(0).find((it) => it.type === type);
    };
  }

  const next = await page();
  assert.match(await served(), /first/);
  write("user.ts", user('"second"'));
  await next("full-reload");
  assert.match(await served(), /second/);

  write("user.ts", user("Missing"));
  const { err } = await next("error");
  assert.deepEqual([err.loc, err.frame], [{ file: file("user.ts"), line: 2, column: 9 }, "2 |   name: Missing;\n  |         ^"]);
  assert.match((await (await page())("error")).err.message, /`Missing`/);
  write("user.ts", user('"second"'));
  await next("update");

  await server.restart();
  const afterRestart = await page();
  await served();
  write("user.ts", user('"third"'));
  await afterRestart("full-reload");
  assert.match(await served(), /third/);
});
