// Tests and revives the values that are not JSON at run time.

import { preview } from "./issues.js";

export function isUrlText(value: unknown): value is string {
  return typeof value === "string" && typeof reviveUrl(value) === "object";
}

export function reviveUrl(value: unknown): unknown {
  try {
    return typeof value === "string" ? new globalThis.URL(value) : value;
  } catch {
    return value;
  }
}

/** A larger number has lost digits already, and parsing a longer text could stall the program. */
export function isBigIntLike(value: unknown): value is bigint | number | string {
  if (typeof value === "string") return /^-?\d{1,10000}$/.test(value);
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

export function reviveBigInt(value: unknown): unknown {
  return isBigIntLike(value) ? BigInt(value) : value;
}

/** How a key of a `Map` stands in the path of an issue. */
export function pathKey(key: unknown): string | number {
  return typeof key === "string" || typeof key === "number" ? key : preview(key);
}
