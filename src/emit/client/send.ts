// Makes a request from a call, and sends it with `fetch`.

import { withCookies } from "../calls/encode.js";
import type { ApiClientAuth, Authorizer } from "./auth.js";
import { type BodyReader, readData } from "./read.js";

export interface ClientOptions {
  /** What every path is appended to, such as `https://example.com/v1`. */
  baseUrl: string;
  /** Used in place of the global `fetch`. */
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /** Sent with every request. A function is asked again each time. */
  headers?: RequestInit["headers"] | (() => RequestInit["headers"] | Promise<RequestInit["headers"]>);
  /** Given to `fetch` with every request, such as `{ credentials: "include" }`. */
  init?: Omit<RequestInit, "method" | "headers" | "body"> | undefined;
  /** Credentials by security scheme. Each is sent only to the operations that ask for it. */
  auth?: ApiClientAuth | undefined;
  /** Wrapped around every request. The first is the outermost. */
  middleware?: readonly Middleware[] | undefined;
  /** Whether an operation that states a server of its own is sent there, and not to `baseUrl`. */
  operationServers?: boolean | undefined;
}

/** What any call may set beside its parameters and its body. */
export interface CallOptions {
  signal?: AbortSignal | undefined;
  /** Used in place of the client's, and of the operation's own server. */
  baseUrl?: string | undefined;
  /** Given to `fetch`, over the client's `init`. */
  init?: Omit<RequestInit, "method" | "body"> | undefined;
}

/** May change the request or the response, answer by itself, or call `next` again to retry. */
export type Middleware = (
  request: globalThis.Request,
  next: (request: globalThis.Request) => Promise<Response>,
) => Response | Promise<Response>;

/** The argument of a method that has several signatures. */
export interface AnyCall extends CallOptions {
  params?: Record<string, unknown>;
  query?: unknown;
  headers?: object;
  cookies?: object;
  body?: unknown;
  contentType?: string | undefined;
  accept?: string | undefined;
}

export interface EncodedBody {
  body: unknown;
  /** `null` says that the body has its own type, which no header may replace. */
  type?: string | null;
}

export type BodyEncoder = (body: unknown) => EncodedBody;

export interface ClientCall {
  method: string;
  server?: string | false | undefined;
  path: string;
  authorize?: Authorizer;
  headers: Record<string, string>;
  cookies?: (headers: Headers) => void;
  content?: EncodedBody;
  read?: BodyReader;
}

export async function send<Result>(options: ClientOptions, request: CallOptions, call: ClientCall): Promise<Result> {
  const { body, type } = call.content ?? {};
  const headers = new Headers(typeof options.headers === "function" ? await options.headers() : options.headers);
  const baseUrl = request.baseUrl ?? (call.server || options.baseUrl);
  const outgoing = { url: baseUrl.replace(/\/+$/, "") + call.path, headers };
  await call.authorize?.(options.auth, outgoing);
  headers.delete("content-type");
  if (type && body !== undefined) headers.set("content-type", type);
  for (const own of [request.init?.headers, call.headers]) {
    new Headers(own).forEach((value, name) => headers.set(name, value));
  }
  if (type === null) headers.delete("content-type");
  call.cookies?.(headers);

  const given = { ...options.init, ...request.init };
  const signal = request.signal ?? given.signal ?? null;
  const init = { ...given, method: call.method, headers, body: body ?? null, signal } as RequestInit;
  const response = await transmit(options, outgoing.url, init);
  const data = await (call.read ?? readData)(response, signal);
  return { ok: response.ok, status: response.status, data, headers: response.headers } as Result;
}

/** Passes the request through the middleware, and then to `fetch`. */
export function transmit(options: ClientOptions, url: string, init: RequestInit): Promise<Response> {
  const { fetch: fetcher = fetch, middleware = [] } = options;
  const step = (index: number) => async (request: globalThis.Request): Promise<Response> => {
    const current = middleware[index];
    if (current) return current(request, step(index + 1));
    // The clone leaves the request readable, for a retry.
    const body = await request.clone().blob();
    const changed: Record<string, unknown> = { ...init, body: body.size ? body : null };
    for (const key of ["method", "headers", "signal", "credentials", "mode", "cache", "redirect"]) {
      changed[key] = request[key as "method"];
    }
    return fetcher(request.url, changed);
  };
  return middleware.length ? step(0)(new globalThis.Request(url, init)) : fetcher(url, init);
}

export function setCookies(pairs: string[]): (headers: Headers) => void {
  return (headers) => {
    if (pairs.length > 0) headers.set("cookie", withCookies(headers.get("cookie"), pairs));
  };
}

/** What belongs to the media type that a call chose, or else the `usual` one. */
export function chosen<Choice>(mediaType: string | undefined, usual: Choice, others: Record<string, Choice>): Choice {
  return others[mediaType ?? ""] ?? usual;
}

/** The address of a server that the API states without a host, such as `/v2`. */
export function relativeServer(url: string, baseUrl: string): string {
  return /^\w+:/.test(baseUrl) ? new globalThis.URL(url, baseUrl).href : url;
}
