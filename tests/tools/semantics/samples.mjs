// Seeded sample values: from the compiler's types, from schemas, and by mutation.
import ts from "typescript";

const { TypeFlags, SymbolFlags, ElementFlags } = ts;

/** Stands for "there is no such value". */
export const NONE = Symbol("none");

const STRINGS = ["", "a", "b", "Zed", "two words", "7"];
const NUMBERS = [0, 1, 2, -3, 2.5, 1000];
const ODDMENTS = [null, true, false, ...STRINGS, ...NUMBERS, [], [1], ["a"], {}, { a: 1 }];
/** Below this depth optional parts are left out, and at twice this depth a sample is given up. */
const DEPTH = 5;

export class Sampler {
  #state = 1;
  /** The values of the string enums that have been met. */
  enumTexts = new Set();

  constructor(checker) {
    this.checker = checker;
  }

  noteEnum(type) {
    if (type.isStringLiteral() && type.flags & TypeFlags.EnumLiteral) this.enumTexts.add(type.value);
  }

  /** As source text. No string literal is assignable to a string enum, so those that may stand for one are cast. */
  source(value) {
    const cast = (text) => (!text.endsWith(":") && this.enumTexts.has(JSON.parse(text)) ? `(${text} as never)` : text);
    return JSON.stringify(value).replace(/"(?:[^"\\]|\\.)*":?/g, cast);
  }

  random() {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return this.#state / 2 ** 32;
  }

  pick(choices) {
    return choices[Math.floor(this.random() * choices.length)];
  }

  #some(depth, make) {
    const count = depth > DEPTH ? 0 : this.pick([0, 1, 1, 2]);
    return Array.from({ length: count }, make).filter((value) => value !== NONE);
  }

  #wanted(depth, siblings) {
    return depth <= DEPTH && this.random() < Math.min(0.6, 6 / siblings / (depth + 1));
  }

  #firstOf(choices, make) {
    for (let tries = 0; tries < Math.min(4, 2 * choices.length); tries++) {
      const value = make(this.pick(choices));
      if (value !== NONE) return value;
    }
    return NONE;
  }

  /** A value of `type`, with no property that the type does not name. */
  ofType(type, depth = 0) {
    const { checker } = this;
    const { flags } = type;
    if (depth > 2 * DEPTH) return NONE;
    if (flags & (TypeFlags.Any | TypeFlags.Unknown)) return this.pick(ODDMENTS);
    if (type.isUnion()) return this.#firstOf(type.types, (member) => this.ofType(member, depth));
    this.noteEnum(type);
    if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
    if (flags & TypeFlags.BooleanLiteral) return type.intrinsicName === "true";
    if (flags & TypeFlags.Null) return null;
    if (flags & (TypeFlags.String | TypeFlags.StringMapping)) return this.pick(STRINGS);
    if (flags & TypeFlags.NumberLike) return this.pick(NUMBERS);
    if (flags & TypeFlags.TemplateLiteral) {
      const holes = type.types.map((hole) => (hole.flags & TypeFlags.BigInt ? 12 : this.ofType(hole, depth)));
      return holes.includes(NONE) ? NONE : String.raw({ raw: type.texts }, ...holes);
    }
    if (flags & TypeFlags.NonPrimitive) return {};
    if (type.isIntersection()) {
      const solid = type.types.find((part) => !(part.flags & (TypeFlags.Object | TypeFlags.NonPrimitive)) || this.#isList(part));
      if (solid) return this.ofType(solid, depth);
    } else if (!(flags & TypeFlags.Object)) return NONE;
    if (checker.isTupleType(type)) return this.#tuple(type, depth);
    if (this.#isList(type)) return this.#some(depth, () => this.ofType(type.getNumberIndexType(), depth + 1));
    return this.isData(type) ? this.#object(type, depth) : NONE;
  }

  #isList(type) {
    return this.checker.isArrayLikeType(type) && type.getNumberIndexType() !== undefined;
  }

  /** Whether the compiler and JSON see the same members in an object type. */
  isData(type) {
    const isCallable = type.getCallSignatures().length > 0 || type.getConstructSignatures().length > 0;
    const isOdd = (it) => !(it.flags & SymbolFlags.Optional) && (it.flags & SymbolFlags.Method || it.escapedName.startsWith("__@"));
    return !isCallable && !type.getProperties().some(isOdd);
  }

  #tuple(type, depth) {
    const values = [];
    for (const [position, element] of this.checker.getTypeArguments(type).entries()) {
      const flags = type.target.elementFlags[position];
      const make = () => this.ofType(element, depth + 1);
      if (flags === undefined || (flags & ElementFlags.Optional && this.random() < 0.4)) break;
      values.push(...(flags & ElementFlags.Rest ? this.#some(depth, make) : [make()]));
    }
    return values.includes(NONE) ? NONE : values;
  }

  #object(type, depth) {
    const value = {};
    const properties = type.getProperties().filter((it) => !it.escapedName.startsWith("__@"));
    for (const property of properties) {
      const isOptional = property.flags & SymbolFlags.Optional;
      if (isOptional && !this.#wanted(depth, properties.length)) continue;
      const member = this.ofType(this.checker.getTypeOfSymbol(property), depth + 1);
      if (member !== NONE) value[property.name] = member;
      else if (!isOptional) return NONE;
    }
    for (const index of this.checker.getIndexInfosOfType(type)) {
      for (const key of this.#some(depth, () => this.ofType(index.keyType, depth))) {
        const member = this.ofType(index.type, depth + 1);
        if (member !== NONE && !type.getProperty(String(key))) value[key] = member;
      }
    }
    return value;
  }

  /** A value that `schema` is likely to accept. */
  ofSchema(schema, root, depth = 0) {
    if (depth > 2 * DEPTH || schema === false) return NONE;
    const inner = (part) => this.ofSchema(part ?? {}, root, depth + 1);
    if (schema.$ref) {
      const name = decodeURIComponent(schema.$ref).slice("#/definitions/".length).replaceAll("~1", "/").replaceAll("~0", "~");
      return this.ofSchema(root.definitions?.[name] ?? root, root, depth + 0.25);
    }
    if ("const" in schema) return schema.const;
    if (schema.enum) return this.pick(schema.enum);
    const branches = schema.anyOf ?? schema.oneOf ?? schema.allOf;
    if (branches) return this.#firstOf(branches, (branch) => this.ofSchema(branch, root, depth + 0.25));
    const type = this.pick([schema.type].flat());
    if (type === "array") {
      const isTuple = Array.isArray(schema.items);
      const fixed = isTuple ? schema.items.slice(0, this.pick([schema.minItems, undefined])).map(inner) : [];
      const rest = schema.maxItems === undefined ? this.#some(depth, () => inner(isTuple ? schema.additionalItems : schema.items)) : [];
      return fixed.includes(NONE) ? NONE : [...fixed, ...rest];
    }
    if (type !== "object") {
      return this.pick({ string: STRINGS, number: NUMBERS, integer: [0, 1], boolean: [true, false], null: [null] }[type] ?? ODDMENTS);
    }
    const properties = Object.entries(schema.properties ?? {});
    const chosen = properties.filter(([name]) => schema.required?.includes(name) || this.#wanted(depth, properties.length));
    if (typeof schema.additionalProperties === "object") chosen.push(["other", schema.additionalProperties]);
    return Object.fromEntries(chosen.map(([name, part]) => [name, inner(part)]).filter(([, value]) => value !== NONE));
  }

  /** `value` with one part replaced, dropped or added. */
  mutated(value) {
    const keys = value !== null && typeof value === "object" ? Object.keys(value) : [];
    if (typeof value === "string" && this.random() < 0.5) return this.pick([`${value}x`, `x${value}`, value.slice(1), value.toUpperCase()]);
    if (typeof value === "number" && this.random() < 0.5) return value + 1;
    if (keys.length === 0 || this.random() < 0.1) return this.pick(ODDMENTS);
    const copy = structuredClone(value);
    const [key, how] = [this.pick(keys), this.random()];
    if (how < 0.65) copy[key] = this.mutated(copy[key]);
    else if (how < 0.9 && Array.isArray(copy)) copy.splice(Number(key), 1);
    else if (how < 0.9) delete copy[key];
    else copy[Array.isArray(copy) ? copy.length : "extra"] = this.pick([copy[key], ...ODDMENTS]);
    return copy;
  }
}
