
// The globals of browsers and servers that data types mention. Each has enough members to be told from the others.

declare class URL {
  constructor(url: string | URL, base?: string | URL);
  hash: string;
  host: string;
  hostname: string;
  href: string;
  readonly origin: string;
  password: string;
  pathname: string;
  port: string;
  protocol: string;
  search: string;
  readonly searchParams: URLSearchParams;
  username: string;
  toString(): string;
  toJSON(): string;
}
declare class URLSearchParams {
  readonly size: number;
  append(name: string, value: string): void;
  get(name: string): string | null;
  sort(): void;
  toString(): string;
}

declare class Blob {
  readonly size: number;
  readonly type: string;
  arrayBuffer(): Promise<ArrayBuffer>;
  text(): Promise<string>;
}
declare class File extends Blob {
  readonly lastModified: number;
  readonly name: string;
  readonly webkitRelativePath: string;
}
declare class FileList {
  readonly length: number;
  [position: number]: File;
  item(position: number): File | null;
}
type FormDataEntryValue = File | string;
declare class FormData {
  append(name: string, value: string | Blob): void;
  getAll(name: string): FormDataEntryValue[];
}
declare class ReadableStream<Chunk = any> {
  readonly locked: boolean;
  getReader(): { read(): Promise<IteratorResult<Chunk, undefined>> };
}
declare class WritableStream<Chunk = any> {
  readonly locked: boolean;
  getWriter(): { write(chunk: Chunk): Promise<void> };
}
declare class TransformStream<In = any, Out = any> {
  readonly readable: ReadableStream<Out>;
  readonly writable: WritableStream<In>;
}
type BufferSource = ArrayBufferView | ArrayBuffer;
type BlobPart = BufferSource | Blob | string;
type BodyInit = ReadableStream | BlobPart | FormData | URLSearchParams;

declare class Headers {
  append(name: string, value: string): void;
  get(name: string): string | null;
  getSetCookie(): string[];
}
type HeadersInit = Headers | Record<string, string> | [string, string][];
type RequestCache = "default" | "force-cache" | "no-cache" | "no-store" | "only-if-cached" | "reload";
type RequestCredentials = "include" | "omit" | "same-origin";
type RequestMode = "cors" | "navigate" | "no-cors" | "same-origin";
type RequestPriority = "auto" | "high" | "low";
type RequestRedirect = "error" | "follow" | "manual";
type ReferrerPolicy =
  | `${"" | "strict-"}origin${"" | "-when-cross-origin"}`
  | `no-referrer${"" | "-when-downgrade"}`
  | "same-origin"
  | "unsafe-url"
  | "";
type RequestInfo = Request | string;
type ResponseType = "basic" | "cors" | "default" | "error" | "opaque" | "opaqueredirect";
type XMLHttpRequestResponseType = "" | "arraybuffer" | "blob" | "document" | "json" | "text";
interface RequestInit {
  body?: BodyInit | null;
  cache?: RequestCache;
  credentials?: RequestCredentials;
  headers?: HeadersInit;
  integrity?: string;
  keepalive?: boolean;
  method?: string;
  mode?: RequestMode;
  priority?: RequestPriority;
  redirect?: RequestRedirect;
  referrer?: string;
  referrerPolicy?: ReferrerPolicy;
  signal?: AbortSignal | null;
  window?: null;
}
interface ResponseInit {
  headers?: HeadersInit;
  status?: number;
  statusText?: string;
}
declare class Body {
  readonly body: ReadableStream<Uint8Array> | null;
  readonly bodyUsed: boolean;
  arrayBuffer(): Promise<ArrayBuffer>;
  blob(): Promise<Blob>;
  formData(): Promise<FormData>;
  json(): Promise<any>;
  text(): Promise<string>;
}
declare class Request extends Body {
  readonly cache: RequestCache;
  readonly credentials: RequestCredentials;
  readonly headers: Headers;
  readonly integrity: string;
  readonly keepalive: boolean;
  readonly method: string;
  readonly mode: RequestMode;
  readonly redirect: RequestRedirect;
  readonly referrer: string;
  readonly referrerPolicy: ReferrerPolicy;
  readonly signal: AbortSignal;
  readonly url: string;
  clone(): Request;
}
declare class Response extends Body {
  readonly headers: Headers;
  readonly ok: boolean;
  readonly redirected: boolean;
  readonly status: number;
  readonly statusText: string;
  readonly type: ResponseType;
  readonly url: string;
  clone(): Response;
}
declare function fetch(resource: RequestInfo | URL, options?: RequestInit): Promise<Response>;

declare class Event {
  readonly type: string;
  readonly target: EventTarget | null;
  preventDefault(): void;
}
declare class CustomEvent<Detail = any> extends Event {
  readonly detail: Detail;
}
declare class MessageEvent<Data = any> extends Event {
  readonly data: Data;
}
declare class EventTarget {
  addEventListener(type: string, listener: any, options?: any): void;
  dispatchEvent(event: Event): boolean;
}
declare class AbortSignal extends EventTarget {
  readonly aborted: boolean;
  readonly reason: any;
}
declare class AbortController {
  readonly signal: AbortSignal;
  abort(reason?: any): void;
}
declare class DOMException extends Error {
  readonly code: number;
}
declare class WebSocket extends EventTarget {
  readonly readyState: number;
  send(data: BlobPart): void;
}
declare class Node extends EventTarget {
  readonly nodeName: string;
  readonly nodeType: number;
}
declare class Document extends Node {
  readonly documentElement: HTMLElement;
}
declare class Element extends Node {
  readonly tagName: string;
}
declare class HTMLElement extends Element {
  innerText: string;
}
declare class SVGElement extends Element {
  readonly ownerSVGElement: SVGElement | null;
}
interface Window extends EventTarget {
  readonly document: Document;
}
// `typeof globalThis`. Packages test it for `onmessage` to learn that these globals are declared.
interface __GlobalScope {
  onmessage: any;
}
type CanvasLineCap = "butt" | "round" | "square";
type CanvasLineJoin = "bevel" | "miter" | "round";
type CanvasTextAlign = "center" | "end" | "left" | "right" | "start";
type CanvasTextBaseline = "alphabetic" | "bottom" | "hanging" | "ideographic" | "middle" | "top";
type ScrollBehavior = "auto" | "instant" | "smooth";
type ScrollLogicalPosition = "center" | "end" | "nearest" | "start";
type CanvasImageSource = HTMLImageElement | HTMLCanvasElement | HTMLVideoElement | ImageBitmap | OffscreenCanvas;
type Transferable = ArrayBuffer | MessagePort | ImageBitmap | OffscreenCanvas | ReadableStream;
type EventListener = (event: Event) => void;
type EventListenerOrEventListenerObject = EventListener | { handleEvent(event: Event): void };
interface AddEventListenerOptions extends Partial<Record<"capture" | "once" | "passive", boolean>> {
  signal?: AbortSignal;
}

interface Storage {
  readonly length: number;
  clear(): void;
  getItem(key: string): string | null;
  key(position: number): string | null;
  removeItem(key: string): void;
  setItem(key: string, value: string): void;
}
interface CryptoKey {
  readonly extractable: boolean;
  readonly type: "private" | "public" | "secret";
}
interface JsonWebKey
  extends Partial<Record<"alg" | "crv" | "d" | "dp" | "dq" | "e" | "k" | "kty" | "n" | "p" | "q" | "qi" | "use" | "x" | "y", string>> {
  ext?: boolean;
  key_ops?: string[];
  oth?: { d?: string; r?: string; t?: string }[];
}
interface Console extends Record<"debug" | "error" | "info" | "log" | "trace" | "warn", (...values: any[]) => void> {}
declare var console: Console;
declare var crypto: { randomUUID(): `${string}-${string}-${string}-${string}-${string}` };
declare function structuredClone<Value>(value: Value): Value;
declare function setTimeout(run: Function, delay?: number, ...values: any[]): number;
declare function setInterval(run: Function, delay?: number, ...values: any[]): number;
type DOMHighResTimeStamp = number;
type EpochTimeStamp = number;
type VoidFunction = () => void;
