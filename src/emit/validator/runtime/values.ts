// Tests of single values. A generated file holds only the declarations that it uses.

export function isObject(value: unknown): value is { [key: string]: unknown } {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isNumber(value: unknown): value is number {
  return Number.isFinite(value);
}

export function isInteger(value: unknown): value is number {
  return Number.isInteger(value);
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date && !Number.isNaN(value.getTime());
}

/** Reads a key without seeing what every object inherits, such as `constructor`. */
export function ownValue(object: { [key: string]: unknown }, key: string): unknown {
  return Object.prototype.hasOwnProperty.call(object, key) ? object[key] : undefined;
}

export function hasKey(object: { [key: string]: unknown }, key: string): boolean {
  return ownValue(object, key) !== undefined;
}

export function countKeys(object: { [key: string]: unknown }): number {
  return Object.keys(object).filter((key) => object[key] !== undefined).length;
}

export function countTrue(...verdicts: boolean[]): number {
  let count = 0;
  for (const verdict of verdicts) if (verdict) count++;
  return count;
}

/** Counts code points, as JSON Schema does: `length` counts most emoji twice. */
export function countCharacters(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; count++) {
    index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
  }
  return count;
}

export function hasMinLength(text: string, limit: number): boolean {
  return text.length >= limit * 2 || countCharacters(text) >= limit;
}

export function hasMaxLength(text: string, limit: number): boolean {
  return text.length <= limit || countCharacters(text) <= limit;
}

/** Compares decimal digits, since in binary 0.3 is no multiple of 0.1. */
export function isMultipleOf(value: number, divisor: number): boolean {
  const [digits, exponent] = splitDecimal(value);
  const [divisorDigits, divisorExponent] = splitDecimal(divisor);
  const scaled = (text: string, zeros: number) => BigInt(text + "0".repeat(Math.max(zeros, 0)));
  const shift = exponent - divisorExponent;
  return scaled(digits, shift) % scaled(divisorDigits, -shift) === BigInt(0);
}

export function splitDecimal(value: number): [digits: string, exponent: number] {
  const [mantissa = "", exponent] = Math.abs(value).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  return [digits, Number(exponent) - digits.length + 1];
}

export const MAX_DEPTH = 2000;

/** Throws rather than returning a verdict, which a negation could turn into a pass. */
export function limitDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new RangeError("Nested too deep");
}

export function matchesWithinDepth(value: unknown, matches: (value: unknown) => boolean): boolean {
  try {
    return matches(value);
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

/** A text that two values share exactly when they are equal as JSON. */
export function fingerprint(value: unknown, depth = 0): string {
  limitDepth(depth);
  if (Array.isArray(value)) return `[${value.map((item) => fingerprint(item, depth + 1)).join()}]`;
  if (typeof value === "string" || value instanceof Date) return JSON.stringify(value);
  if (!isObject(value)) return String(value);
  if (value instanceof Map || value instanceof Set)
    return fingerprint(Array.from<unknown>(value), depth + 1);
  if (/URL|RegExp/.test(Object.prototype.toString.call(value))) return `<${String(value)}>`;
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  keys.sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${fingerprint(value[key], depth + 1)}`).join()}}`;
}

export function isAmong(value: unknown, choices: readonly unknown[]): boolean {
  const sought = fingerprint(value);
  return choices.some((choice) => fingerprint(choice) === sought);
}

export function hasUniqueItems(items: readonly unknown[]): boolean {
  const flat = items.every((item) => typeof item !== "object");
  return new Set(flat ? items : items.map((item) => fingerprint(item))).size === items.length;
}
