import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { EventEmitter, once } from "node:events";
import fs from "node:fs";
import test from "node:test";
import { editor, marked, span } from "./editor.mjs";
import { BINARY, until } from "./project.mjs";

const CONFIG = ".schema.autogen.yaml";
const config = (input, symbol, output) => `instruction:\n  input: ${input}\n  symbol: ${symbol}\n  output: ${output}\n`;
const person = (type) => `export interface Person {\n  age: ${type};\n}\n`;
const PEOPLE = { [CONFIG]: config("person.ts", "Person", "[a.json, b.yaml]"), "person.ts": person("number") };
const ann = (address = "./person.ts#Person") => `{\n  "$schema": "tsschema://${address}",\n  "age": 36\n}`;

test("errors and warnings of targets come and go with the buffers, and nothing is written", async (context) => {
  const it = await editor(context, { ...PEOPLE, "s.schema.autogen.yaml": config("s.json", "'#'", "s.ts"), "s.json": "{}" });
  const before = it.names();
  const [error, ...others] = await it.type("person.ts", person("Missing"));
  assert.deepEqual([span(error), error.severity, others], ["1:7-14", 1, []]);
  assert.match(error.message, /`Missing`.*Person\.age/);
  await it.close("person.ts");
  await it.becomes("person.ts", []);

  const cart = "export interface Person {\n  seen?: Map<string, 1>;\n}";
  assert.deepEqual((await it.type("person.ts", cart)).map(({ severity }) => severity), [2]);
  assert.equal((await it.type("s.json", '{\n"$ref": "none.json" }'))[0].range.start.line, 1);
  assert.equal(it.problems("person.ts").length, 1, "a warning outlasts a build of another config");
  assert.equal((await it.type("person.ts", `\n\n${cart}`))[0].range.start.line, 3);
  assert.deepEqual([await it.type("person.ts"), await it.type("s.json")], [[], []]);

  assert.deepEqual((await it.type(CONFIG, config("person.ts", "Persn", "a.json"))).map(span), ["2:10-15"]);
  assert.deepEqual((await it.type(CONFIG, `${PEOPLE[CONFIG]}  inptu: 1`)).map(span), ["4:2-7"]);
  assert.deepEqual(await it.type(CONFIG), []);
  assert.deepEqual(it.names(), before);
});

for (const flags of [[], ["--poll", "--poll-interval=20"]]) {
  test(`files that are not open are followed on disk ${flags.join(" ")}`, async (context) => {
    const it = await editor(context, { ...PEOPLE, "person.ts": person("Missing") }, { flags });
    await it.becomes("person.ts", ["1:7-14"]);
    it.write("person.ts", `import { Missing } from "./lib/missing"; ${person("Missing")}`);
    it.write("lib/missing.ts", "export type Missing = string;");
    await it.becomes("person.ts", []);
    assert.deepEqual((await it.type("ann.json", ann())).map(span), ["2:9-11"]);
    it.write("lib/missing.ts", "export type Missing = number;");
    await it.becomes("ann.json", []);
    it.write("new/.schema.autogen.yaml", "instruction: { inptu: 1 }");
    await it.becomes("new/.schema.autogen.yaml", ["0:15-20"]);
    fs.rmSync(it.file("new"), { recursive: true });
    await it.becomes("new/.schema.autogen.yaml", []);
  });
}

test("outputs that were never written reach the configs and the data files that read them", async (context) => {
  const it = await editor(context, {
    "1.schema.autogen.yaml": config("age.json", "'#'", "gen/age.ts"),
    "age.json": '{ "type": "string" }',
    ...PEOPLE,
    "person.ts": `import { Age } from "./gen/age"; ${person("Age")}`,
  });
  assert.equal((await it.type("ann.json", ann())).length, 1);
  await it.type("age.json", '{ "type": "number" }');
  assert.deepEqual([it.spans("ann.json"), await it.type("person.ts")], [[], []]);
  await it.type("1.schema.autogen.yaml", config("age.json", "'#'", "gen/other.ts"));
  assert.match(it.problems("person.ts")[0].message, /gen\/age/);
  await it.type("1.schema.autogen.yaml");
  assert.deepEqual(it.spans("person.ts"), []);
});

test("a target with a program is checked, and the program is not run", async (context) => {
  const output = "{ filename: a.json, through: [no-such-program] }";
  const it = await editor(context, { ...PEOPLE, [CONFIG]: config("person.ts", "Person", output) });
  assert.deepEqual(await it.type(CONFIG), []);
  assert.deepEqual((await it.type("person.ts", person("Missing"))).map(span), ["1:7-14"]);
});

test("a data file is checked against its type as both are edited", async (context) => {
  const it = await editor(context, { "person.ts": person("number"), "other.ts": "" });
  const files = {
    "ann.json": [ann(), "2:9-11"],
    "sought.json": [ann("#Person"), "2:9-11"],
    "ann.yaml": ["$schema: tsschema://person.ts#Person\nage: 36", "1:5-7"],
    "ann.yml": ["# yaml-language-server: $schema=tsschema://./person.ts#Person\nage: 36", "1:5-7"],
  };
  for (const [name, [text]] of Object.entries(files)) assert.deepEqual(await it.type(name, text), [], name);
  await it.type("person.ts", person("number").replace("age", "/** @minimum 40 */ age"));
  assert.equal(it.problems("ann.json")[0].message, "36 is less than the minimum of 40 (at /age)");
  for (const [name, [, place]] of Object.entries(files)) assert.deepEqual(it.spans(name), [place], name);

  assert.equal((await it.type("person.ts", "export interface Person { age: ")).length, 1);
  for (const name of Object.keys(files)) assert.match(it.problems(name)[0].message, /not checked.*person\.ts:1/);
  await it.type("person.ts");
  await it.type("other.ts", person("1"));
  assert.match(it.problems("sought.json")[0].message, /more than one file/);

  assert.match((await it.type("ann.json", ann("./person.ts#Persn")))[0].message, /Person/);
  assert.match((await it.type("ann.json", ann().slice(0, -1)))[0].message, /invalid JSON/);
  assert.deepEqual(await it.type("ann.json", '{ "$schema": "./other.json", "see": "tsschema://", '), []);
  await it.close("sought.json");
  await it.becomes("sought.json", []);
});

const SHAPES = `/** How it is filled. */
export type Color = "red" | "dark blue" | "true";
export interface Circle { kind: "circle";
  /** In **pixels**. */ radius: number }
export interface Box { kind: "box"; width: number }
export interface Drawing {
  color?: Color;
  /** What is drawn. */
  shapes: (Circle | Box)[];
  layers?: Record<string, { hidden: boolean | null }>;
  palette?: Color[];
}`;
const json = (rest) => `{ "$schema": "tsschema://./shapes.ts#Drawing",\r\n${rest}`;
const yaml = (rest) => `$schema: tsschema://./shapes.ts#Drawing\n${rest}`;

test("a key leads to its property, and shows its comment", async (context) => {
  const it = await editor(context, { "shapes.ts": SHAPES });
  for (const [name, text, places, hover] of [
    ["a.json", json('"sha^pes": [] }'), ["8:2-8"], "```typescript\nshapes: (Circle | Box)[]\n```\n\nWhat is drawn."],
    ["a.json", json('"shapes": [{ "r^adius": '), ["3:24-30"], "```typescript\nradius: number\n```\n\nIn **pixels**."],
    ["a.yaml", yaml("shapes:\n  - k^ind: box"), ["4:23-27"], '```typescript\nkind: "box"\n```'],
    ["a.yaml", yaml("co^lor: red"), ["6:2-7"], "```typescript\ncolor?: Color\n```\n\nHow it is filled."],
    ["a.yaml", yaml("layers: { top: { hid^den: true } }"), ["9:28-34"], "```typescript\nhidden: boolean | null\n```"],
    ["a.yaml", "$schema: tsschema://./sha^pes.ts#Color", ["1:12-17"], "How it is filled."],
    ["a.json", json('"unkn^own": 1 }'), [], undefined],
  ]) {
    const found = await it.definition(name, text);
    assert.deepEqual(found.map((place) => [place.uri, span(place)]), places.map((at) => [it.uri("shapes.ts"), at]), text);
    assert.equal((await it.hover(name, text))?.contents.value, hover, text);
  }
});

test("keys and values complete", async (context) => {
  const it = await editor(context, { "shapes.ts": SHAPES });
  for (const [name, wrap, text, expected] of [
    ["a.json", json, '"layers": {}, "palette": [], "^" }', ['"shapes": ', '"color": ']],
    ["a.json", json, '"shapes": [{ "kind": "circle", ^', ['"radius": ']],
    ["a.json", json, '"shapes": [{ "w^": 1, "kind": "box" }] }', ['"width"']],
    ["a.json", json, '"shapes": [{ "kind": "box^" }] }', ['"circle"', '"box"']],
    ["a.json", json, '"layers": { "🚀": { "hidden": ^', ["true", "false", "null"]],
    ["a.yaml", yaml, "color:^", [" dark blue", " red", ' "true"']],
    ["a.yaml", yaml, "palette:\n  - r^\nshapes: []", ["dark blue", "red", '"true"']],
    ["a.yaml", yaml, "shapes:\n  - kind: box\n    ^", ["width: "]],
    ["a.yaml", yaml, "shapes:\n  - ^", ["kind: ", "radius: ", "width: "]],
  ]) {
    const [items, [, position]] = [await it.complete(name, wrap(text)), marked(wrap(text))];
    assert.deepEqual(items.map(({ textEdit }) => textEdit.newText), expected, text);
    for (const { start, end } of items.map(({ textEdit }) => textEdit.range)) {
      assert.ok(start.line === position.line && start.character <= position.character, text);
      assert.ok(end.line === position.line && end.character >= position.character, text);
    }
  }
});

test("positions count UTF-16 units, whatever ends the lines", async (context) => {
  const it = await editor(context, PEOPLE);
  for (const [start, end, emoji] of [["", "\r\n", 1], ["", "\r", 200], ["\uFEFF", "", 1]]) {
    const [text, at] = marked(`${start}/* é */${end}export interface Person { /* ${"🚀".repeat(emoji)} */ age: ^Missing }`);
    const range = { start: at, end: { ...at, character: at.character + 7 } };
    assert.deepEqual((await it.type("person.ts", text))[0].range, range);
    assert.deepEqual(await it.change("person.ts", { range, text: "number" }), []);
    const [place] = await it.definition("ann.json", ann().replace('"age', '"🚀🚀": 1, "^age'));
    assert.deepEqual(place.range.start, { ...at, character: at.character - 5 });
  }
});

test("no half-typed file and no odd message ends it", async (context) => {
  const files = { [CONFIG]: config("shapes.ts", "'*'", "'out/{symbol}.json'"), "shapes.ts": `// 🚀\n${SHAPES}` };
  const it = await editor(context, files);
  const data = { "a.json": json('"shapes": [{ "kind": "🚀" }] }'), "a.yaml": yaml("shapes:\n  - { kind: '🚀' }") };
  for (const [name, text] of Object.entries({ ...data, ...files })) {
    for (let end = 0; end < text.length; end += name === "shapes.ts" ? 7 : 1) await it.complete(name, `${text.slice(0, end)}^`);
    await it.type(name, text);
  }
  await assert.rejects(it.link.sendRequest("no/such/method"), { code: -32601 });
  await assert.rejects(it.link.sendRequest("textDocument/hover", {}), { code: -32602 });
  const textDocument = { uri: "untitled:1", languageId: "json", version: 1, text: "" };
  await it.link.sendNotification("textDocument/didOpen", { textDocument });
  assert.deepEqual([CONFIG, "shapes.ts", "a.json", "a.yaml"].map((name) => it.problems(name).length), [0, 0, 1, 1]);
});

test("a folder that is opened through a symlink keeps that spelling", async (context) => {
  function prepare({ root }) {
    fs.symlinkSync(root, `${root}-link`, "junction");
    return `${root}-link`;
  }
  const it = await editor(context, { ...PEOPLE, "person.ts": person("Missing") }, { prepare });
  await it.becomes("person.ts", ["1:7-14"]);
  assert.deepEqual(await it.type("person.ts", person("1")), []);
});

test("it runs beside `watch`", async (context) => {
  function prepare({ root }) {
    assert.equal(spawnSync(BINARY, ["generate"], { cwd: root }).status, 0);
    return root;
  }
  const it = await editor(context, { ...PEOPLE, [CONFIG]: config("person.ts", "'*'", "'out/{symbol}.ts'") }, { prepare });
  const [watch, news] = [spawn(BINARY, ["watch", "--json"], { cwd: it.root }), new EventEmitter()];
  context.after(() => watch.kill() && once(watch, "close"));
  watch.stdout.on("data", () => news.emit("news"));
  await once(news, "news");

  await it.type("ann.json", ann());
  await it.type("person.ts", person("string"));
  assert.deepEqual([it.spans("ann.json"), it.spans(CONFIG)], [["2:9-11"], []]);
  assert.match(it.read("out/Person.ts"), /number/);
  it.write("person.ts", person("string"));
  await until(news, () => assert.match(it.read("out/Person.ts"), /string/));
  assert.deepEqual([await it.type("person.ts", person("36")), it.spans("ann.json"), it.spans(CONFIG)], [[], [], []]);
});

for (const flags of [[], ["--no-cache"]]) {
  test(`it tells outputs from the user's files as \`generate\` does ${flags}`, async (context) => {
    const under = (banner) => config("person.ts", "'*'", `{ filename: 'out/{symbol}.ts', options: { bannerComment: ${banner} } }`);
    const prepare = ({ root }) => spawnSync(BINARY, ["generate", ...flags], { cwd: root }) && root;
    const it = await editor(context, { ...PEOPLE, [CONFIG]: under("// One"), "out/Mine.ts": "export {};" }, { prepare });
    await it.type(CONFIG);
    assert.deepEqual(await it.type(CONFIG, under("// Two")), []);
    await it.type("person.ts", "export type Mine = 1;");
    assert.match(it.problems(CONFIG)[0].message, /Mine\.ts cannot be an output/);
  });
}

test("it ends when its input does", () => {
  assert.equal(spawnSync(BINARY, ["lsp"], { input: "" }).status, 1);
});
