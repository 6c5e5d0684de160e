// Copies data, reviving dates and the like and dropping its undeclared keys on the way.

import { isDateText, isDateTimeText } from "./formats.js";
import { isObject, limitDepth, ownValue } from "./values.js";

/** What one schema says about copying a value. Several may apply to the same value. */
export interface CopyShape {
  /** Makes the real value of a string or a number, such as a `Date`. */
  revive?: (value: unknown) => unknown;
  /** An instance of a class, which is passed on as it is. */
  keep?: true;
  /** Drops the keys that no shape of the object declares. */
  strip?: true;
  keys?: { [key: string]: CopyShape };
  patterns?: [RegExp, CopyShape][];
  tuple?: CopyShape[];
  /** For the keys or items that this shape does not declare. */
  otherKeys?: CopyShape;
  otherItems?: CopyShape;
  /** More shapes for the same value, such as the branch of a union that it belongs to. */
  also?: (value: unknown) => (CopyShape | false)[];
}

export function copyAs(value: unknown, given: CopyShape[], depth = 0): unknown {
  if (value instanceof Date) return new Date(value.getTime());
  if (value === null || (typeof value !== "object" && given.length === 0)) return value;
  limitDepth(depth);
  const shapes = [...given];
  for (const shape of shapes) {
    for (const other of shape.also?.(value) ?? [])
      if (other && !shapes.includes(other)) shapes.push(other);
  }
  if (typeof value !== "object")
    return shapes.reduce<unknown>((made, shape) => shape.revive?.(made) ?? made, value);
  if (Array.isArray(value)) {
    const shapesAt = (index: number) =>
      shapes.flatMap((shape) => shape.tuple?.[index] ?? shape.otherItems ?? []);
    return value.map((item, index) => copyAs(item, shapesAt(index), depth + 1));
  }
  const strip = shapes.some((shape) => shape.strip) && !shapes.some((shape) => shape.keep);
  // A Map, a Blob or the like is no JSON data, and a copy of its keys would lose its content.
  if (!isObject(value) || (!strip && Object.prototype.toString.call(value) !== "[object Object]"))
    return value;
  const entries: [string, unknown][] = [];
  for (const key in value) {
    const found = shapes.flatMap((shape) => shapesOfKey(shape, key));
    if (found.length > 0 || !strip) entries.push([key, copyAs(value[key], found, depth + 1)]);
  }
  // Unlike assignment, this makes `__proto__` an ordinary key.
  return Object.fromEntries(entries);
}

export function shapesOfKey(shape: CopyShape, key: string): CopyShape[] {
  const found = shape.keys && ownValue(shape.keys, key) ? [shape.keys[key] as CopyShape] : [];
  for (const [pattern, other] of shape.patterns ?? []) if (pattern.test(key)) found.push(other);
  return found.length === 0 && shape.otherKeys ? [shape.otherKeys] : found;
}

export function reviveDay(text: unknown): unknown {
  return typeof text === "string" && isDateText(text) ? new Date(text) : text;
}

export function reviveDate(text: unknown): unknown {
  if (typeof text !== "string" || !isDateTimeText(text)) return text;
  // Date knows no leap seconds, so one becomes the second that follows it.
  const leap = text.startsWith("60", 17);
  const time = Date.parse((leap ? `${text.slice(0, 17)}59${text.slice(19)}` : text).toUpperCase());
  return new Date(leap ? time + 1000 : time);
}

/** Also takes a time without seconds or an offset, a space for the `T`, and an offset without its colon. */
export function looksLikeDateTime(text: string): boolean {
  return /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/i.test(text);
}

/**
 * For data that is not checked: every string becomes a `Date`, an invalid one if it names no time. A number counts
 * seconds since 1970, or milliseconds if as seconds it would lie past the year 5000.
 */
export function reviveAnyDate(value: unknown): unknown {
  if (typeof value === "number") return new Date(Math.abs(value) < 1e11 ? Math.round(value * 1000) : value);
  const date = reviveDate(value);
  return typeof date === "string" ? new Date(date) : date;
}
