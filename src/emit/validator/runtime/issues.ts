// Collects issues, and hands them over as a result, an error or a Standard Schema.

import { MAX_DEPTH, limitDepth, ownValue } from "./values.js";

export type ValidationCode =
  | "invalid_type"
  | "missing_key"
  | "too_small"
  | "too_big"
  | "invalid_string"
  | "invalid_value"
  | "not_integer"
  | "not_unique"
  | "unrecognized_key";

export interface ValidationIssue {
  code: ValidationCode;
  /** The keys and indexes that lead to the value at fault. */
  path: (string | number)[];
  message: string;
  expected: string;
  received: string;
}

export type ValidationResult<T> =
  { success: true; data: T } | { success: false; issues: ValidationIssue[] };

export class ValidationError extends Error {
  issues: ValidationIssue[];

  constructor(issues: ValidationIssue[]) {
    const lines = issues
      .slice(0, 10)
      .map(({ path, message }) => (path.length > 0 ? `${path.join(".")}: ` : "") + message);
    super(lines.join("\n") + (issues.length > 10 ? `\nand ${issues.length - 10} more` : ""));
    this.name = "ValidationError";
    this.issues = issues;
  }
}

/** The interface of https://standardschema.dev, version 1. */
export interface StandardSchema<T> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (
      value: unknown,
    ) => { value: T; issues?: undefined } | { issues: ValidationIssue[] };
    readonly types?: { readonly input: T; readonly output: T } | undefined;
  };
}

export function standardSchema<T>(
  validateValue: (value: unknown) => ValidationResult<T>,
): StandardSchema<T> {
  const validate = (value: unknown) => {
    const result = validateValue(value);
    return result.success ? { value: result.data } : { issues: result.issues };
  };
  return { "~standard": { version: 1, vendor: "schema-autogen", validate } };
}

export function dataOrThrow<T>(result: ValidationResult<T>): T {
  if (result.success) return result.data;
  throw new ValidationError(result.issues);
}

/** The first issue as a sentence, or null for valid data. */
export function firstComplaint(result: ValidationResult<unknown>): string | null {
  return result.success ? null : new ValidationError(result.issues.slice(0, 1)).message;
}

/** The context of a Zod refinement. */
export interface IssueContext {
  issues: unknown[];
  addIssue(issue: { code: "custom"; message: string; path: (string | number)[] }): void;
}

/** Hands the issues to Zod, unless it has found some itself, which these would repeat. */
export function passIssues(context: IssueContext, result: ValidationResult<unknown>): void {
  if (result.success || context.issues.length > 0) return;
  for (const { message, path } of result.issues) context.addIssue({ code: "custom", message, path });
}

export function dataOrIssues(context: IssueContext, result: ValidationResult<unknown>): unknown {
  passIssues(context, result);
  return result.success ? result.data : undefined;
}

export function readJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    const message = `Expected JSON: ${error instanceof Error ? error.message : error}`;
    throw new ValidationError([
      { code: "invalid_string", path: [], message, expected: "JSON", received: preview(json) },
    ]);
  }
}

/** Where a value sits in the data, and where its issues go. */
export interface IssuePlace {
  parent: IssuePlace | undefined;
  key: string | number;
  depth: number;
  add: (issue: ValidationIssue) => void;
}

export const ABORTED = /* @__PURE__ */ new Error("Stopped at the first issue");

export function runChecks<T>(
  value: unknown,
  matches: (value: unknown) => boolean,
  check: (value: unknown, place: IssuePlace) => void,
  options: { abortEarly?: boolean; copy?: (value: unknown) => unknown } = {},
): ValidationResult<T> {
  const issues: ValidationIssue[] = [];
  try {
    if (matches(value))
      return { success: true, data: (options.copy ? options.copy(value) : value) as T };
    // Schemas that are combined may find the same fault.
    const seen = new Set<string>();
    const add = (issue: ValidationIssue) => {
      const fault = JSON.stringify([issue.path, issue.message]);
      if (!seen.has(fault)) issues.push(issue);
      seen.add(fault);
      if (options.abortEarly) throw ABORTED;
    };
    check(value, { parent: undefined, key: "", depth: 0, add });
  } catch (error) {
    if (error instanceof RangeError) {
      const expected = `at most ${MAX_DEPTH} levels of nesting`;
      issues.push({
        code: "too_big",
        path: [],
        message: `Nested too deep: expected ${expected}`,
        expected,
        received: "more",
      });
    } else if (error !== ABORTED) {
      throw error;
    }
  }
  return { success: false, issues };
}

export function enter(place: IssuePlace, key: string | number): IssuePlace {
  limitDepth(place.depth);
  return { parent: place, key, depth: place.depth + 1, add: place.add };
}

export function addIssue(
  place: IssuePlace,
  code: ValidationCode,
  expected: string,
  received: string,
  message = `Expected ${expected}, received ${received}`,
): void {
  const path: ValidationIssue["path"] = [];
  for (let step = place; step.parent; step = step.parent) path.push(step.key);
  path.reverse();
  place.add({ code, path, message, expected, received });
}

export function wrongValue(
  place: IssuePlace,
  code: ValidationCode,
  expected: string,
  value: unknown,
): void {
  addIssue(place, code, expected, preview(value));
}

export function wrongType(place: IssuePlace, expected: string, value: unknown): void {
  if (Number.isFinite(value) && expected.includes("integer"))
    wrongValue(place, "not_integer", expected, value);
  else addIssue(place, "invalid_type", expected, typeName(value));
}

export function missingKey(place: IssuePlace, key: string, expected: string): void {
  addIssue(enter(place, key), "missing_key", expected, "undefined", `Missing key ${preview(key)}`);
}

export function unknownKey(place: IssuePlace, key: string, value: unknown): void {
  addIssue(
    enter(place, key),
    "unrecognized_key",
    "never",
    typeName(value),
    `Unrecognized key ${preview(key)}`,
  );
}

/** One property of an object, unless it is one that every object inherits. */
export function readKey(object: { [key: string]: unknown }, key: string): unknown {
  return key in Object.prototype ? ownValue(object, key) : object[key];
}

export function checkKey(
  object: { [key: string]: unknown },
  place: IssuePlace,
  key: string,
  check: (value: unknown, place: IssuePlace) => void,
  expected: string,
): void {
  const value = readKey(object, key);
  if (value === undefined) missingKey(place, key, expected);
  else check(value, enter(place, key));
}

export function checkOptionalKey(
  object: { [key: string]: unknown },
  place: IssuePlace,
  key: string,
  check: (value: unknown, place: IssuePlace) => void,
): void {
  const value = readKey(object, key);
  if (value !== undefined) check(value, enter(place, key));
}

export function refuseKey(
  object: { [key: string]: unknown },
  place: IssuePlace,
  key: string,
): void {
  const value = readKey(object, key);
  if (value !== undefined) unknownKey(place, key, value);
}

export function typeName(value: unknown): string {
  if (value === null || (typeof value === "number" && !Number.isFinite(value)))
    return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "Invalid Date" : "Date";
  return Array.isArray(value) ? "array" : typeof value;
}

/** A scalar as it is written, cut short; anything else by its type. */
export function preview(value: unknown): string {
  if (typeof value === "string")
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  if (typeof value === "bigint") return String(value).replace(/^(.{60}).+/, "$1...");
  return typeof value === "number" || typeof value === "boolean" ? String(value) : typeName(value);
}
