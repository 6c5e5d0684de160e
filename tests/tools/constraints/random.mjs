// Writes random Zod schemas to `model.ts`, one to a line, and the same code to `model.mjs`.
// Usage: node random.mjs MODULE SEED COUNT

import fs from "node:fs";

import { dice } from "./values.mjs";

const [module, seed, count] = process.argv.slice(2);
const { pick, chance, some } = dice(Number(seed));
const isThree = /v3|zod-3/.test(module);

const STRING_CHECKS = [
  ".min(1)", ".min(2)", ".max(2)", ".max(LIMIT)", ".length(2)", ".nonempty()", ".regex(/^[a-c]+$/)", ".regex(/^A/i)",
  ".regex(/^.$/)", ".regex(/^.{2}$/u)", ".regex(/^[^b]+$/)",
  String.raw`.regex(/\-|\d/)`, '.startsWith("a")', '.endsWith(".")', '.includes("b")', ".trim()", ".toLowerCase()",
  '.describe("text")',
];
const FORMATS = [
  "email()", "uuid()", "cuid()", "cuid2()", "ulid()", "nanoid()", "base64()", "date()", "time()", "time({ precision: 0 })",
  "datetime()", "datetime({ offset: true })", "datetime({ local: true })", "datetime({ precision: 3 })", "url()",
  ...(isThree ? ['ip({ version: "v4" })'] : ["ipv4()", "guid()", "uuidv4()", "e164()", "base64url()", "cidrv4()", "lowercase()"]),
];
const NUMBER_CHECKS = [
  ".int()", ".min(1)", ".max(LIMIT)", ".gt(0)", ".lt(2)", ".positive()", ".negative()", ".nonnegative()", ".nonpositive()",
  ".multipleOf(2)", ".multipleOf(0.5)", ".multipleOf(0.01)", ".finite()", ".safe()",
];
const LEAVES = [
  "z.boolean()", "z.null()", "z.any()", "z.unknown()", "z.never()", "z.undefined()", 'z.literal("a")', "z.literal(1)",
  'z.enum(["a", "b", "ab"])', 'z.enum(WORDS).exclude(["a"])', "z.nativeEnum({ One: 1, B: 'b' })", "bounded(2)", "bounded()",
  'z.string().min(2).default("")', 'z.string().default("a")', "z.number().default(1)", "z.number().catch(0)",
  "z.string().max(2).pipe(z.string().min(1))", "z.coerce.number()", "z.string().refine((text) => text !== 'a')",
  ...(isThree ? [] : ["z.int()", "z.uint32()", "z.email()", "z.iso.date()", 'z.literal(["a", 2])', "z.string().check(z.minLength(2))",
    'z.string().min(2).prefault("")', "z.stringbool()"]),
];

const checks = (choices) => (chance(0.2) ? "" : some(3, () => pick(choices)).join(""));
const mask = () => `{ ${pick(["a", "b"])}: true }`;
const objects = [];

function object(depth, own) {
  const shape = () => `{ a: ${schema(depth, own)}, b: ${schema(0, own)} }`;
  const start = objects.length > 0 && chance(0.3) ? pick(objects) : `z.${pick(["object", "strictObject"])}(${shape()})`;
  const step = () =>
    pick([
      () => ".strict()", () => ".passthrough()", () => ".strip()", () => ".partial()", () => ".required()",
      () => `.partial(${mask()})`, () => `.required(${mask()})`, () => `.catchall(${schema(0, own)})`,
      () => `.extend({ ${pick(["a", "c"])}: ${schema(0, own)} })`, () => `.merge(z.object({ c: ${schema(0, own)} }))`,
    ])();
  return start + (chance(0.3) ? "" : some(2, step).join(""));
}

function schema(depth, own) {
  const part = () => schema(depth - 1, own);
  const keys = () => pick(["z.string()", "z.string().min(2)", 'z.enum(["a", "b"])', 'z.literal("a").or(z.literal("c"))']);
  const leaves = [
    () => `z.string()${checks(STRING_CHECKS)}`, () => `z.string()${pick(["", "", ".trim()", ".trim().toLowerCase()"])}.${pick(FORMATS)}`,
    () => `z.number()${checks(NUMBER_CHECKS)}`,
    () => pick(LEAVES), () => pick(LEAVES),
  ];
  const composites = [
    () => object(depth - 1, own), () => object(depth - 1, own),
    () => `${object(depth - 1, own)}.${pick(["pick", "omit"])}(${mask()})`,
    () => `z.object({ ...${object(depth - 1, own)}.shape, c: ${part()} })`,
    () => `z.array(${part()})${checks([".min(1)", ".max(2)", ".length(1)"])}`,
    () => `z.tuple([${some(2, part)}])${chance(0.3) ? `.rest(${part()})` : ""}`,
    () => `z.record(${keys()}, ${part()})`,
    () => `z.${isThree || chance(0.7) ? "union" : "xor"}([${part()}, ${part()}])`,
    () => `${object(0, own)}.and(${object(0, own)})`,
    () => `z.discriminatedUnion("c", [z.object({ c: z.literal("a"), a: ${part()} }), z.strictObject({ c: z.literal("b") })])`,
    () => `z.object({ a: ${part()}, b: z.lazy(() => s${own}).optional() })`,
    () => (own > 0 ? `s${own - 1}` : part()),
  ];
  const wrapper = chance(0.3) ? pick([".optional()", ".nullable()", ".nullish()", ".readonly()"]) : "";
  return pick(depth > 0 && chance(0.85) ? composites : leaves)() + wrapper;
}

const lines = [
  `import { z } from "${module}";`,
  "const LIMIT = 1 + 2;",
  'const WORDS = ["a", "b"];',
  "const bounded = (most = LIMIT) => z.string().max(most);",
];
for (let own = 0; own < Number(count); own++) {
  const isObject = own % 10 === 0;
  lines.push(`export const s${own} = ${isObject ? object(0, own) : schema(pick([0, 1, 1, 2]), own)};`);
  if (isObject) objects.push(`s${own}`);
}
for (const name of ["model.ts", "model.mjs"]) fs.writeFileSync(name, lines.join("\n"));
