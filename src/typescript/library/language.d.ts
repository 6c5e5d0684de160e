
// The objects of the language, with the members that decide assignability and the types of common constants.

declare const NaN: number, Infinity: number;
declare function parseInt(text: string, radix?: number): number;
declare function parseFloat(text: string): number;
declare function isNaN(value: number): boolean;
declare function encodeURIComponent(text: string | number | boolean): string;
declare function decodeURIComponent(text: string): string;

interface Object {
  constructor: Function;
  toString(): string;
  toLocaleString(): string;
  valueOf(): Object;
  hasOwnProperty(key: PropertyKey): boolean;
  isPrototypeOf(value: Object): boolean;
  propertyIsEnumerable(key: PropertyKey): boolean;
}
interface ObjectConstructor {
  new (value?: any): Object;
  (value?: any): any;
  readonly prototype: Object;
  keys(source: {}): string[];
  values<Value>(source: { [key: string]: Value } | ArrayLike<Value>): Value[];
  values(source: {}): any[];
  entries<Value>(source: { [key: string]: Value } | ArrayLike<Value>): [string, Value][];
  entries(source: {}): [string, any][];
  fromEntries<Value = any>(entries: Iterable<readonly [PropertyKey, Value]>): { [key: string]: Value };
  fromEntries(entries: Iterable<readonly any[]>): any;
  assign<A, B = unknown, C = unknown, D = unknown>(target: A, b?: B, c?: C, d?: D): A & B & C & D;
  freeze<Items extends readonly unknown[]>(items: Items): Readonly<Items>;
  // `Leaf` is there to keep the literals of a flat object.
  freeze<Value extends { [key: string]: Leaf | object | null | undefined } | {}, Leaf extends string | number | bigint | boolean>(
    value: Value,
  ): Readonly<Value>;
  seal<Value>(value: Value): Value;
  create(prototype: object | null, properties?: object): any;
}
declare var Object: ObjectConstructor;
interface PropertyDescriptor {
  configurable?: boolean;
  enumerable?: boolean;
  writable?: boolean;
  value?: any;
  get?(): any;
  set?(value: any): void;
}
interface TypedPropertyDescriptor<Value> extends PropertyDescriptor {
  value?: Value;
}
type PropertyDescriptorMap = { [key: PropertyKey]: PropertyDescriptor };

interface Function {
  readonly name: string;
  readonly length: number;
  prototype: any;
  arguments: any;
  caller: Function;
  apply(self: any, all?: any): any;
  call(self: any, ...all: any[]): any;
  bind(self: any, ...all: any[]): any;
}
interface CallableFunction extends Function {
  apply<Result>(this: (...all: any) => Result, self: any, all?: any): Result;
  call<Result>(this: (...all: any) => Result, self: any, ...all: any[]): Result;
  bind<Bound>(this: Bound, self: any): OmitThisParameter<Bound>;
  bind<Given extends any[], Left extends any[], Result>(
    this: (...all: [...Given, ...Left]) => Result,
    self: any,
    ...given: Given
  ): (...left: Left) => Result;
}
interface NewableFunction extends Function {}
interface FunctionConstructor {
  new (...source: string[]): Function;
  (...source: string[]): Function;
  readonly prototype: Function;
}
declare var Function: FunctionConstructor;
interface IArguments extends ArrayLike<any> {
  callee: Function;
}

interface String {
  readonly length: number;
  readonly [position: number]: string;
  [Symbol.iterator](): IterableIterator<string>;
  toString(): string;
  valueOf(): string;
  at(position: number): string | undefined;
  charAt(position: number): string;
  charCodeAt(position: number): number;
  codePointAt(position: number): number | undefined;
  concat(...texts: string[]): string;
  endsWith(text: string, end?: number): boolean;
  includes(text: string, start?: number): boolean;
  indexOf(text: string, start?: number): number;
  lastIndexOf(text: string, start?: number): number;
  localeCompare(text: string, ...options: any[]): number;
  match(pattern: string | RegExp): RegExpMatchArray | null;
  matchAll(pattern: RegExp): IterableIterator<RegExpExecArray>;
  normalize(form?: string): string;
  padEnd(length: number, fill?: string): string;
  padStart(length: number, fill?: string): string;
  repeat(count: number): string;
  replace(pattern: string | RegExp, by: any): string;
  replaceAll(pattern: string | RegExp, by: any): string;
  search(pattern: string | RegExp): number;
  slice(start?: number, end?: number): string;
  split(separator: string | RegExp, limit?: number): string[];
  startsWith(text: string, start?: number): boolean;
  substr(start: number, length?: number): string;
  substring(start: number, end?: number): string;
  toLocaleLowerCase(locale?: any): string;
  toLocaleUpperCase(locale?: any): string;
  toLowerCase(): string;
  toUpperCase(): string;
  trim(): string;
  trimEnd(): string;
  trimStart(): string;
  trimLeft(): string;
  trimRight(): string;
  isWellFormed(): boolean;
  toWellFormed(): string;
  anchor(name: string): string;
  big(): string;
  blink(): string;
  bold(): string;
  fixed(): string;
  fontcolor(color: string): string;
  fontsize(size: number | string): string;
  italics(): string;
  link(url: string): string;
  small(): string;
  strike(): string;
  sub(): string;
  sup(): string;
}
interface StringConstructor {
  new (value?: any): String;
  (value?: any): string;
  readonly prototype: String;
  fromCharCode(...codes: number[]): string;
}
declare var String: StringConstructor;
interface TemplateStringsArray extends ReadonlyArray<string> {
  readonly raw: readonly string[];
}

interface Number {
  toString(radix?: number): string;
  toLocaleString(locale?: any, options?: any): string;
  toFixed(digits?: number): string;
  toExponential(digits?: number): string;
  toPrecision(digits?: number): string;
  valueOf(): number;
}
interface NumberConstructor
  extends Readonly<Record<`${"MAX" | "MIN"}_${"VALUE" | "SAFE_INTEGER"}` | `${"POSI" | "NEGA"}TIVE_INFINITY` | "EPSILON" | "NaN", number>> {
  new (value?: any): Number;
  (value?: any): number;
  readonly prototype: Number;
  isFinite(value: unknown): boolean;
  isInteger(value: unknown): boolean;
  isNaN(value: unknown): boolean;
  parseFloat(text: string): number;
  parseInt(text: string, radix?: number): number;
}
declare var Number: NumberConstructor;

interface Boolean {
  valueOf(): boolean;
}
interface BooleanConstructor {
  new (value?: any): Boolean;
  (value?: any): boolean;
  readonly prototype: Boolean;
}
declare var Boolean: BooleanConstructor;

interface BigInt {
  readonly [Symbol.toStringTag]: "BigInt";
  toString(radix?: number): string;
  valueOf(): bigint;
}
interface BigIntConstructor {
  (value: bigint | boolean | number | string): bigint;
  readonly prototype: BigInt;
}
declare var BigInt: BigIntConstructor;

interface Symbol {
  readonly description: string | undefined;
  toString(): string;
  valueOf(): symbol;
}
interface SymbolConstructor {
  (description?: string | number): symbol;
  readonly prototype: Symbol;
  for(key: string): symbol;
  readonly asyncDispose: unique symbol;
  readonly asyncIterator: unique symbol;
  readonly dispose: unique symbol;
  readonly hasInstance: unique symbol;
  readonly iterator: unique symbol;
  readonly species: unique symbol;
  readonly toPrimitive: unique symbol;
  readonly toStringTag: unique symbol;
  readonly unscopables: unique symbol;
}
declare var Symbol: SymbolConstructor;
interface Disposable {
  [Symbol.dispose](): void;
}
interface AsyncDisposable {
  [Symbol.asyncDispose](): PromiseLike<void>;
}

type __DatePart = `${"" | "UTC"}${"FullYear" | "Month" | "Date" | "Hours" | "Minutes" | "Seconds" | "Milliseconds"}` | "Time";
interface Date
  extends Record<`get${__DatePart | "Day" | "UTCDay" | "TimezoneOffset"}`, () => number>,
    Record<`set${__DatePart}`, (...values: number[]) => number>,
    Record<`to${"" | "Locale"}${"" | "Date" | "Time"}String` | "toUTCString", (...options: any[]) => string> {
  toISOString(): string;
  toJSON(key?: any): string;
  valueOf(): number;
}
interface DateConstructor {
  new (...parts: any[]): Date;
  (): string;
  readonly prototype: Date;
  now(): number;
  parse(text: string): number;
  UTC(...parts: number[]): number;
}
declare var Date: DateConstructor;

interface RegExp {
  readonly source: string;
  readonly global: boolean;
  readonly ignoreCase: boolean;
  readonly multiline: boolean;
  lastIndex: number;
  readonly flags: string;
  readonly sticky: boolean;
  readonly unicode: boolean;
  readonly dotAll: boolean;
  exec(text: string): RegExpExecArray | null;
  test(text: string): boolean;
}
interface RegExpConstructor {
  new (pattern: RegExp | string, flags?: string): RegExp;
  (pattern: RegExp | string, flags?: string): RegExp;
  readonly prototype: RegExp;
}
declare var RegExp: RegExpConstructor;
interface RegExpMatchArray extends Array<string> {
  index?: number;
  input?: string;
  groups?: { [name: string]: string };
}
interface RegExpExecArray extends RegExpMatchArray {
  index: number;
  input: string;
}

interface Error {
  name: string;
  message: string;
  stack?: string;
  cause?: unknown;
}
interface ErrorOptions {
  cause?: unknown;
}
interface ErrorConstructor {
  new (message?: string, options?: ErrorOptions): Error;
  (message?: string, options?: ErrorOptions): Error;
  readonly prototype: Error;
}
declare var Error: ErrorConstructor;
declare class EvalError extends Error {}
declare class RangeError extends Error {}
declare class ReferenceError extends Error {}
declare class SyntaxError extends Error {}
declare class TypeError extends Error {}
declare class URIError extends Error {}
declare class AggregateError extends Error {
  errors: any[];
}

interface PromiseLike<Value> {
  then<Next = Value, Other = never>(
    fulfilled?: ((value: Value) => Next | PromiseLike<Next>) | null,
    rejected?: ((reason: any) => Other | PromiseLike<Other>) | null,
  ): PromiseLike<Next | Other>;
}
interface Promise<Value> {
  readonly [Symbol.toStringTag]: string;
  then<Next = Value, Other = never>(
    fulfilled?: ((value: Value) => Next | PromiseLike<Next>) | null,
    rejected?: ((reason: any) => Other | PromiseLike<Other>) | null,
  ): Promise<Next | Other>;
  catch<Other = never>(rejected?: ((reason: any) => Other | PromiseLike<Other>) | null): Promise<Value | Other>;
  finally(settled?: (() => void) | null): Promise<Value>;
}
interface PromiseConstructor {
  new <Value>(start: (resolve: (value: Value | PromiseLike<Value>) => void, reject: (reason?: any) => void) => void): Promise<Value>;
  readonly prototype: Promise<any>;
  resolve<Value = void>(value?: Value): Promise<Awaited<Value>>;
  reject<Value = never>(reason?: any): Promise<Value>;
  all<All extends [] | readonly unknown[]>(all: All): Promise<{ -readonly [At in keyof All]: Awaited<All[At]> }>;
}
declare var Promise: PromiseConstructor;
type PromiseConstructorLike = new (start: (resolve: any, reject: any) => void) => PromiseLike<any>;
interface PromiseFulfilledResult<Value> {
  status: "fulfilled";
  value: Value;
}
interface PromiseRejectedResult {
  status: "rejected";
  reason: any;
}
type PromiseSettledResult<Value> = PromiseFulfilledResult<Value> | PromiseRejectedResult;

interface JSON {
  parse(text: string, revive?: any): any;
  stringify(value: any, replace?: any, indent?: string | number): string;
}
declare var JSON: JSON;
interface Math
  extends Readonly<Record<"E" | "LN2" | "LN10" | "PI" | "SQRT2", number>>,
    Record<
      "abs" | "ceil" | "cos" | "exp" | "floor" | "hypot" | "log" | "log2" | "log10" | "max" | "min" | "pow" | "random" | "round" | "sign" | "sin" | "sqrt" | "tan" | "trunc",
      (...values: number[]) => number
    > {}
declare var Math: Math;

declare namespace Intl {
  type UnicodeBCP47LocaleIdentifier = string;
  type LocalesArgument = string | readonly string[] | undefined;
  type RelativeTimeFormatUnit = `${"year" | "quarter" | "month" | "week" | "day" | "hour" | "minute" | "second"}${"" | "s"}`;
  interface DateTimeFormatOptions
    extends Partial<Record<"year" | "day" | "hour" | "minute" | "second", "numeric" | "2-digit">>,
      Partial<Record<"weekday" | "era" | "dayPeriod", "long" | "short" | "narrow">>,
      Partial<Record<"dateStyle" | "timeStyle", "full" | "long" | "medium" | "short">>,
      Partial<Record<"timeZone" | "calendar" | "numberingSystem", string>> {
    localeMatcher?: "best fit" | "lookup";
    formatMatcher?: "best fit" | "basic";
    month?: "numeric" | "2-digit" | "long" | "short" | "narrow";
    timeZoneName?: `${"long" | "short"}${"" | "Offset" | "Generic"}`;
    hour12?: boolean;
    hourCycle?: "h11" | "h12" | "h23" | "h24";
    fractionalSecondDigits?: 1 | 2 | 3;
  }
  interface ResolvedDateTimeFormatOptions
    extends Record<"locale" | "calendar" | "numberingSystem" | "timeZone", string>,
      Partial<Record<"weekday" | "era" | "year" | "month" | "day" | "hour" | "minute" | "second" | "timeZoneName", string>>,
      Pick<DateTimeFormatOptions, "hour12" | "hourCycle" | "dateStyle" | "timeStyle" | "dayPeriod" | "fractionalSecondDigits"> {
    formatMatcher?: "best fit" | "basic";
  }
  interface NumberFormatOptions
    extends Partial<Record<`${"min" | "max"}imum${"Fraction" | "Significant"}Digits` | "minimumIntegerDigits", number>>,
      Partial<Record<"currency" | "unit" | "numberingSystem", string>> {
    localeMatcher?: "best fit" | "lookup";
    style?: "decimal" | "percent" | "currency" | "unit";
    currencyDisplay?: "code" | "symbol" | "narrowSymbol" | "name";
    currencySign?: "standard" | "accounting";
    useGrouping?: boolean | "min2" | "auto" | "always" | "true" | "false";
    notation?: "standard" | "scientific" | "engineering" | "compact";
    compactDisplay?: "short" | "long";
    signDisplay?: "auto" | "never" | "always" | "exceptZero" | "negative";
    unitDisplay?: "short" | "long" | "narrow";
    roundingPriority?: "auto" | "morePrecision" | "lessPrecision";
    roundingIncrement?: 1 | 2 | 5 | 10 | 20 | 25 | 50 | 100 | 200 | 250 | 500 | 1000 | 2000 | 2500 | 5000;
    roundingMode?: "ceil" | "floor" | "expand" | "trunc" | `half${"Ceil" | "Floor" | "Expand" | "Trunc" | "Even"}`;
    trailingZeroDisplay?: "auto" | "stripIfInteger";
  }
  type LDMLPluralRule = "zero" | "one" | "two" | "few" | "many" | "other";
  interface RelativeTimeFormatOptions {
    localeMatcher?: "best fit" | "lookup";
    numeric?: "always" | "auto";
    style?: "long" | "short" | "narrow";
  }
  interface ListFormatOptions {
    localeMatcher?: "best fit" | "lookup";
    type?: "conjunction" | "disjunction" | "unit";
    style?: "long" | "short" | "narrow";
  }
  interface PluralRulesOptions
    extends Pick<NumberFormatOptions, "localeMatcher" | `${"min" | "max"}imum${"Fraction" | "Significant"}Digits` | "minimumIntegerDigits"> {
    type?: "cardinal" | "ordinal";
  }
  interface CollatorOptions extends Partial<Record<"numeric" | "ignorePunctuation", boolean>> {
    localeMatcher?: "best fit" | "lookup";
    usage?: "sort" | "search";
    caseFirst?: "upper" | "lower" | "false";
    sensitivity?: "base" | "accent" | "case" | "variant";
    collation?:
      | "big5han" | "compat" | "default" | "dict" | "direct" | "ducet" | "emoji" | "eor" | "gb2312" | "phonebk" | "phonetic"
      | "pinyin" | "reformed" | "searchjl" | "stroke" | "trad" | "unihan" | "zhuyin";
  }
  interface Collator {
    compare(one: string, other: string): number;
  }
  interface Locale {
    maximize(): Locale;
  }
  interface DateTimeFormat {
    format(date?: Date | number): string;
    formatRange(from: Date | number, to: Date | number): string;
    resolvedOptions(): ResolvedDateTimeFormatOptions;
  }
  interface NumberFormat {
    format(value: number | bigint | string): string;
    formatRange(from: number | bigint, to: number | bigint): string;
  }
  interface ListFormat {
    format(items: Iterable<string>): string;
  }
  interface PluralRules {
    select(count: number): LDMLPluralRule;
  }
  interface RelativeTimeFormat {
    format(value: number, unit: RelativeTimeFormatUnit): string;
  }
  interface DisplayNames {
    of(code: string): string | undefined;
  }
  interface __Service<Made> {
    new (locales?: any, options?: any): Made;
    (locales?: any, options?: any): Made;
    supportedLocalesOf(locales: any, options?: any): string[];
  }
  var Collator: __Service<Collator>;
  var DateTimeFormat: __Service<DateTimeFormat>;
  var DisplayNames: __Service<DisplayNames>;
  var ListFormat: __Service<ListFormat>;
  var NumberFormat: __Service<NumberFormat>;
  var PluralRules: __Service<PluralRules>;
  var RelativeTimeFormat: __Service<RelativeTimeFormat>;
  function getCanonicalLocales(locales?: string | readonly string[]): string[];
  function supportedValuesOf(key: string): string[];
}
