// Describes a type to a model's SDK, and reads the model's replies.

import { type StandardSchema, type ValidationResult, standardSchema } from "./issues.js";
import { MAX_DEPTH, isObject, ownValue } from "./values.js";

/** A type's JSON Schema in each dialect, and under `strict` the one for a model vendor. */
export type JsonSchemas = { [target: string]: { [keyword: string]: unknown } };

/** A Standard Schema that is also a Standard JSON Schema: https://standardschema.dev/json-schema. */
export interface StandardJsonSchema<T> {
  readonly "~standard": StandardSchema<T>["~standard"] & {
    readonly jsonSchema: {
      readonly input: (options: { readonly target: string }) => JsonSchemas[string];
      readonly output: (options: { readonly target: string }) => JsonSchemas[string];
    };
  };
}

export function standardJsonSchema<T>(
  validateValue: (value: unknown) => ValidationResult<T>,
  makeSchemas: () => JsonSchemas,
): StandardJsonSchema<T> {
  const describe = (target: string, isInput: boolean) => {
    const { strict, ...dialects } = makeSchemas();
    const found = ownValue(dialects, target);
    if (!isObject(found) || (strict && isInput && !target.startsWith("draft")))
      throw new Error(`Unsupported JSON Schema target: ${target}`);
    return strict && isInput ? strict : found;
  };
  const jsonSchema = {
    input: (options: { target: string }) => describe(options.target, true),
    output: (options: { target: string }) => describe(options.target, false),
  };
  return { "~standard": { ...standardSchema(validateValue)["~standard"], jsonSchema } };
}

/** The structure of a strict schema. `optional` lists the keys whose `null` stands for absence. */
export interface ReplyOutline {
  type?: string;
  enum?: unknown[];
  anyOf?: ReplyOutline[];
  items?: ReplyOutline;
  properties?: { [key: string]: unknown };
  optional?: string[];
  $ref?: string;
  $defs?: { [name: string]: ReplyOutline };
}

/** A copy of a reply without the keys that are `null` only because strict mode requires every key. */
export function withoutNulls(value: unknown, root: ReplyOutline, outline = root, depth = 0): unknown {
  if (typeof value !== "object" || value === null || depth > MAX_DEPTH) return value;
  const choices = outlinesFor(value, root, outline);
  const chosen =
    choices.length === 1 ? choices[0] : choices.find((it) => fitsOutline(value, root, it, depth));
  const { items, properties, optional = [] }: ReplyOutline = chosen ?? {};
  if (Array.isArray(value))
    return items ? value.map((item) => withoutNulls(item, root, items, depth + 1)) : value;
  if (!properties) return value;
  const entries: [string, unknown][] = [];
  for (const [key, item] of Object.entries(value)) {
    const inner = (ownValue(properties, key) ?? {}) as ReplyOutline;
    if (item !== null || !optional.includes(key))
      entries.push([key, withoutNulls(item, root, inner, depth + 1)]);
  }
  return Object.fromEntries(entries);
}

/** The branches of an outline that have the type of `value`. */
export function outlinesFor(value: unknown, root: ReplyOutline, outline: ReplyOutline): ReplyOutline[] {
  const kind = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
  const found = new Set([outline]);
  found.forEach(({ $ref, anyOf = [] }) => {
    const target = $ref === "#" ? root : $ref && root.$defs?.[$ref.slice("#/$defs/".length)];
    for (const other of target ? [target] : anyOf) found.add(other);
  });
  return Array.from(found).filter(({ type }) => (type === "integer" ? "number" : type) === kind);
}

/** Whether a value has the keys, types and tags of one branch. */
export function fitsOutline(value: unknown, root: ReplyOutline, outline: ReplyOutline, depth: number): boolean {
  const { items, properties = {}, optional = [] } = outline;
  const fits = (item: unknown, inner: unknown) =>
    outlinesFor(item, root, inner as ReplyOutline).some((it) => fitsOutline(item, root, it, depth + 1));
  if (depth > MAX_DEPTH / 10) return true;
  if (Array.isArray(value)) return value.every((item) => fits(item, items));
  if (!isObject(value)) return outline.enum?.includes(value) ?? true;
  // Scalars come first, so that a wrong tag ends the search before it goes deep.
  const keys = Object.keys(value);
  keys.sort((a, b) => Number(typeof value[a] === "object") - Number(typeof value[b] === "object"));
  return (
    Object.keys(properties).every((key) => keys.includes(key) || optional.includes(key)) &&
    keys.every((key) => ownValue(properties, key)) &&
    keys.every((key) => fits(value[key], properties[key]))
  );
}
