// Shapes of project whose cost can grow with the square of their size.

/**
 * @typedef {object} Shape
 * @property {string} title
 * @property {number} size The smaller of the two sizes that are measured.
 * @property {(size: number) => Record<string, string>} files
 * @property {{ input: string, symbol: string, output: string }} instruction `output` lacks its extension.
 * @property {boolean} [isApi]
 */

/**
 * @template T
 * @param {number} count
 * @param {(index: number) => T} make
 */
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/**
 * @param {number} count
 * @param {(index: number) => [string, unknown]} make
 */
const members = (count, make) => Object.fromEntries(times(count, make));

/** @param {Record<string, unknown>} properties */
const object = (properties) => ({ type: "object", properties });

const TEXT = { type: "string" };

/** @type {Shape} */
export const BARREL = {
  title: "`{name}` outputs whose inputs import one barrel",
  size: 500,
  files: (size) => ({
    "index.ts": times(size, (index) => `export * from "./src/item${index}";\n`).join(""),
    ...Object.fromEntries(
      times(size, (index) => [
        `src/item${index}.ts`,
        `import { Item0 as First } from "../index";\nexport interface Item${index} {\n  first?: First;\n}\n`,
      ]),
    ),
  }),
  instruction: { input: "src/*.ts", symbol: "*", output: "out/{name}" },
};

/** @type {Record<string, Shape>} */
export const SHAPES = {
  barrel: BARREL,
  ids: {
    title: "`{name}` outputs of schemas that refer to each other by `$id`",
    size: 300,
    files: (size) => {
      const id = (/** @type {number} */ index) => `https://example.com/ids/${index}`;
      const schema = (/** @type {number} */ index) => ({
        $id: id(index),
        ...object({ name: TEXT, owner: { $ref: id(index % 10) } }),
      });
      return Object.fromEntries(times(size, (index) => [`src/item${index}.json`, JSON.stringify(schema(index))]));
    },
    instruction: { input: "src/*.json", symbol: "#", output: "out/{name}" },
  },
  intersection: {
    title: "an intersection of two-way unions, by its members",
    size: 800,
    files: (size) => {
      const unions = times(Math.ceil(Math.log2(size)), (index) => `({ with${index}: true } | { without${index}: true })`);
      return { "options.ts": `export type Options = ${unions.join(" & ")};\n` };
    },
    instruction: { input: "options.ts", symbol: "Options", output: "out/options" },
  },
  children: {
    title: "a discriminated parent with many children",
    size: 100,
    isApi: true,
    files: (size) => {
      const parent = { $ref: "#/components/schemas/Event" };
      const content = { "application/json": { schema: parent } };
      const post = { operationId: "echo", requestBody: { content }, responses: { 200: { description: "", content } } };
      const schemas = {
        Event: { ...object({ kind: TEXT }), required: ["kind"], discriminator: { propertyName: "kind" } },
        ...members(size, (index) => [`Event${index}`, { allOf: [parent, object({ [`field${index}`]: TEXT })] }]),
      };
      const info = { title: "Events", version: "1" };
      return {
        "api.json": JSON.stringify({ openapi: "3.0.3", info, paths: { "/echo": { post } }, components: { schemas } }),
      };
    },
    instruction: { input: "api.json", symbol: "*", output: "out/api" },
  },
  warnings: {
    title: "a warning on each line",
    size: 3000,
    files: (size) => {
      const lists = times(size, (index) => `  /** @format uuid */ list${index}: string[];\n`);
      return { "lists.ts": `export interface Lists {\n${lists.join("")}}\n` };
    },
    instruction: { input: "lists.ts", symbol: "Lists", output: "out/lists" },
  },
  extract: {
    title: "`Extract` mapped over the tags of a union",
    size: 200,
    files: (size) => ({
      "events.ts": `type Event = ${times(size, (index) => `{ kind: "k${index}"; value${index}: string }`).join(" | ")};
export type ByKind = { [K in Event["kind"]]: Extract<Event, { kind: K }> };\n`,
    }),
    instruction: { input: "events.ts", symbol: "ByKind", output: "out/events" },
  },
  definitions: {
    title: "`{symbol}` outputs of one file's `$defs`",
    size: 300,
    files: (size) => {
      const $defs = members(size, (index) => [`Item${index}`, object({ name: TEXT, first: { $ref: "#/$defs/Item0" } })]);
      return { "items.json": JSON.stringify({ $defs }) };
    },
    instruction: { input: "items.json", symbol: "*", output: "out/{symbol}" },
  },
  chain: {
    title: "a chain of `allOf`",
    size: 50,
    files: (size) => {
      const level = (/** @type {number} */ index) => {
        const own = { ...object({ [`field${index}`]: TEXT }), required: [`field${index}`] };
        return index === 0 ? own : { allOf: [{ $ref: `#/$defs/Level${index - 1}` }, own] };
      };
      return { "levels.json": JSON.stringify({ $defs: members(size, (index) => [`Level${index}`, level(index)]) }) };
    },
    instruction: { input: "levels.json", symbol: "*", output: "out/levels" },
  },
};
