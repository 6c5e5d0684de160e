
// Arrays, iterators, maps, sets and binary data.

interface IteratorYieldResult<Item> {
  done?: false;
  value: Item;
}
interface IteratorReturnResult<Last> {
  done: true;
  value: Last;
}
type IteratorResult<Item, Last = any> = IteratorYieldResult<Item> | IteratorReturnResult<Last>;
type BuiltinIteratorReturn = undefined;
interface Iterator<Item, Last = any, Sent = any> {
  next(sent?: Sent): IteratorResult<Item, Last>;
}
interface Iterable<Item, Last = any, Sent = any> {
  [Symbol.iterator](): Iterator<Item, Last, Sent>;
}
interface IterableIterator<Item, Last = any, Sent = any> extends Iterator<Item, Last, Sent> {
  [Symbol.iterator](): IterableIterator<Item, Last, Sent>;
}
interface IteratorObject<Item, Last = unknown, Sent = unknown> extends IterableIterator<Item, Last, Sent> {}
interface ArrayIterator<Item> extends IterableIterator<Item> {}
interface MapIterator<Item> extends IterableIterator<Item> {}
interface SetIterator<Item> extends IterableIterator<Item> {}
interface Generator<Item = unknown, Last = any, Sent = any> extends IterableIterator<Item, Last, Sent> {
  return(last: Last): IteratorResult<Item, Last>;
  throw(error: any): IteratorResult<Item, Last>;
}
interface AsyncIterator<Item, Last = any, Sent = any> {
  next(sent?: Sent): Promise<IteratorResult<Item, Last>>;
}
interface AsyncIterable<Item, Last = any, Sent = any> {
  [Symbol.asyncIterator](): AsyncIterator<Item, Last, Sent>;
}
interface AsyncIterableIterator<Item, Last = any, Sent = any> extends AsyncIterator<Item, Last, Sent> {
  [Symbol.asyncIterator](): AsyncIterableIterator<Item, Last, Sent>;
}
interface AsyncIteratorObject<Item, Last = unknown, Sent = unknown> extends AsyncIterableIterator<Item, Last, Sent> {}
interface AsyncGenerator<Item = unknown, Last = any, Sent = any> extends AsyncIterableIterator<Item, Last, Sent> {
  return(last: Last): Promise<IteratorResult<Item, Last>>;
  throw(error: any): Promise<IteratorResult<Item, Last>>;
}

interface ArrayLike<Item> {
  readonly length: number;
  readonly [position: number]: Item;
}
interface ConcatArray<Item> extends ArrayLike<Item> {
  join(separator?: string): string;
  slice(start?: number, end?: number): Item[];
}
type __Visit<Item, Result> = (item: Item, position: number, all: any) => Result;
type __Flat<Item> = Item extends readonly (infer Inner)[] ? Inner : Item;
type FlatArray<Items, Depth extends number> = Depth extends 0 ? __Flat<Items> : __Flat<__Flat<Items>>;
interface ReadonlyArray<Item> {
  readonly length: number;
  readonly [position: number]: Item;
  [Symbol.iterator](): ArrayIterator<Item>;
  toString(): string;
  toLocaleString(): string;
  at(position: number): Item | undefined;
  concat(...more: (Item | ConcatArray<Item>)[]): Item[];
  entries(): ArrayIterator<[number, Item]>;
  every(test: __Visit<Item, unknown>): boolean;
  filter<Kept extends Item>(test: (item: Item, position: number, all: any) => item is Kept): Kept[];
  filter(test: __Visit<Item, unknown>): Item[];
  find(test: __Visit<Item, unknown>): Item | undefined;
  findIndex(test: __Visit<Item, unknown>): number;
  findLast(test: __Visit<Item, unknown>): Item | undefined;
  findLastIndex(test: __Visit<Item, unknown>): number;
  flat(): __Flat<Item>[];
  flatMap<Next>(map: __Visit<Item, Next | readonly Next[]>): Next[];
  forEach(visit: __Visit<Item, void>): void;
  includes(item: Item, start?: number): boolean;
  indexOf(item: Item, start?: number): number;
  join(separator?: string): string;
  keys(): ArrayIterator<number>;
  lastIndexOf(item: Item, start?: number): number;
  map<Next>(map: __Visit<Item, Next>): Next[];
  reduce(add: (sum: Item, item: Item, position: number, all: any) => Item): Item;
  reduce<Sum>(add: (sum: Sum, item: Item, position: number, all: any) => unknown, start: Sum): Sum;
  reduceRight<Sum>(add: (sum: Sum, item: Item, position: number, all: any) => unknown, start: Sum): Sum;
  slice(start?: number, end?: number): Item[];
  some(test: __Visit<Item, unknown>): boolean;
  toReversed(): Item[];
  toSorted(compare?: (one: Item, other: Item) => number): Item[];
  toSpliced(start: number, count?: number, ...added: Item[]): Item[];
  values(): ArrayIterator<Item>;
  with(position: number, item: Item): Item[];
}
interface Array<Item> extends ReadonlyArray<Item> {
  length: number;
  [position: number]: Item;
  copyWithin(to: number, start: number, end?: number): this;
  fill(item: Item, start?: number, end?: number): this;
  pop(): Item | undefined;
  push(...added: Item[]): number;
  reverse(): Item[];
  shift(): Item | undefined;
  sort(compare?: (one: Item, other: Item) => number): this;
  splice(start: number, count?: number, ...added: Item[]): Item[];
  unshift(...added: Item[]): number;
}
interface ArrayConstructor {
  new <Item = any>(...lengthOrItems: (number | Item)[]): Item[];
  <Item = any>(...lengthOrItems: (number | Item)[]): Item[];
  readonly prototype: any[];
  isArray(value: any): value is any[];
  of<Item>(...items: Item[]): Item[];
  from<Item>(source: Iterable<Item> | ArrayLike<Item>): Item[];
  from<Item, Next>(source: Iterable<Item> | ArrayLike<Item>, map: (item: Item, position: number) => Next): Next[];
}
declare var Array: ArrayConstructor;

interface ReadonlyMap<Key, Value> {
  readonly size: number;
  [Symbol.iterator](): MapIterator<[Key, Value]>;
  entries(): MapIterator<[Key, Value]>;
  forEach(visit: (value: Value, key: Key) => void): void;
  get(key: Key): Value | undefined;
  has(key: Key): boolean;
  keys(): MapIterator<Key>;
  values(): MapIterator<Value>;
}
interface Map<Key, Value> extends ReadonlyMap<Key, Value> {
  readonly [Symbol.toStringTag]: string;
  clear(): void;
  delete(key: Key): boolean;
  set(key: Key, value: Value): this;
}
interface MapConstructor {
  new <Key = any, Value = any>(entries?: Iterable<readonly [Key, Value]> | readonly (readonly [Key, Value])[] | null): Map<Key, Value>;
  readonly prototype: Map<any, any>;
}
declare var Map: MapConstructor;

interface ReadonlySet<Item> {
  readonly size: number;
  [Symbol.iterator](): SetIterator<Item>;
  entries(): SetIterator<[Item, Item]>;
  forEach(visit: (item: Item) => void): void;
  has(item: Item): boolean;
  keys(): SetIterator<Item>;
  values(): SetIterator<Item>;
}
interface Set<Item> extends ReadonlySet<Item> {
  readonly [Symbol.toStringTag]: string;
  add(item: Item): this;
  clear(): void;
  delete(item: Item): boolean;
}
interface SetConstructor {
  new <Item = unknown>(items?: readonly Item[] | Iterable<Item> | null): Set<Item>;
  readonly prototype: Set<any>;
}
declare var Set: SetConstructor;

type WeakKey = object | symbol;
declare class WeakMap<Key extends WeakKey, Value> {
  readonly [Symbol.toStringTag]: string;
  delete(key: Key): boolean;
  get(key: Key): Value | undefined;
  has(key: Key): boolean;
  set(key: Key, value: Value): this;
}
declare class WeakSet<Item extends WeakKey> {
  readonly [Symbol.toStringTag]: string;
  add(item: Item): this;
  delete(item: Item): boolean;
  has(item: Item): boolean;
}
declare class WeakRef<Target extends WeakKey> {
  deref(): Target | undefined;
}

declare class ArrayBuffer {
  readonly [Symbol.toStringTag]: "ArrayBuffer";
  readonly byteLength: number;
  slice(start?: number, end?: number): ArrayBuffer;
}
declare class SharedArrayBuffer {
  readonly [Symbol.toStringTag]: "SharedArrayBuffer";
  readonly byteLength: number;
  slice(start?: number, end?: number): SharedArrayBuffer;
}
type ArrayBufferLike = ArrayBuffer | SharedArrayBuffer;
interface ArrayBufferView<Store = ArrayBufferLike> {
  readonly buffer: Store;
  readonly byteLength: number;
  readonly byteOffset: number;
}
interface DataView<Store = ArrayBufferLike> extends ArrayBufferView<Store> {
  getUint8(offset: number): number;
}
declare class __TypedArray<Tag, Item, Store> {
  [position: number]: Item;
  readonly [Symbol.toStringTag]: Tag;
  readonly BYTES_PER_ELEMENT: number;
  readonly buffer: Store;
  readonly byteLength: number;
  readonly byteOffset: number;
  readonly length: number;
  [Symbol.iterator](): ArrayIterator<Item>;
  set(items: ArrayLike<Item>, offset?: number): void;
  slice(start?: number, end?: number): this;
  subarray(start?: number, end?: number): this;
}
declare class Int8Array<Store = ArrayBufferLike> extends __TypedArray<"Int8Array", number, Store> {}
declare class Uint8Array<Store = ArrayBufferLike> extends __TypedArray<"Uint8Array", number, Store> {}
declare class Uint8ClampedArray<Store = ArrayBufferLike> extends __TypedArray<"Uint8ClampedArray", number, Store> {}
declare class Int16Array<Store = ArrayBufferLike> extends __TypedArray<"Int16Array", number, Store> {}
declare class Uint16Array<Store = ArrayBufferLike> extends __TypedArray<"Uint16Array", number, Store> {}
declare class Int32Array<Store = ArrayBufferLike> extends __TypedArray<"Int32Array", number, Store> {}
declare class Uint32Array<Store = ArrayBufferLike> extends __TypedArray<"Uint32Array", number, Store> {}
declare class Float16Array<Store = ArrayBufferLike> extends __TypedArray<"Float16Array", number, Store> {}
declare class Float32Array<Store = ArrayBufferLike> extends __TypedArray<"Float32Array", number, Store> {}
declare class Float64Array<Store = ArrayBufferLike> extends __TypedArray<"Float64Array", number, Store> {}
declare class BigInt64Array<Store = ArrayBufferLike> extends __TypedArray<"BigInt64Array", bigint, Store> {}
declare class BigUint64Array<Store = ArrayBufferLike> extends __TypedArray<"BigUint64Array", bigint, Store> {}
interface __Makes<Made> {
  new (...all: any[]): Made;
  readonly prototype: Made;
}
interface ArrayBufferConstructor extends __Makes<ArrayBuffer> {}
interface SharedArrayBufferConstructor extends __Makes<SharedArrayBuffer> {}
interface DataViewConstructor extends __Makes<DataView> {}
interface Int8ArrayConstructor extends __Makes<Int8Array> {}
interface Uint8ArrayConstructor extends __Makes<Uint8Array> {}
interface Uint8ClampedArrayConstructor extends __Makes<Uint8ClampedArray> {}
interface Int16ArrayConstructor extends __Makes<Int16Array> {}
interface Uint16ArrayConstructor extends __Makes<Uint16Array> {}
interface Int32ArrayConstructor extends __Makes<Int32Array> {}
interface Uint32ArrayConstructor extends __Makes<Uint32Array> {}
interface Float32ArrayConstructor extends __Makes<Float32Array> {}
interface Float64ArrayConstructor extends __Makes<Float64Array> {}
interface BigInt64ArrayConstructor extends __Makes<BigInt64Array> {}
interface BigUint64ArrayConstructor extends __Makes<BigUint64Array> {}
interface WeakMapConstructor extends __Makes<WeakMap<any, any>> {}
interface WeakSetConstructor extends __Makes<WeakSet<any>> {}
