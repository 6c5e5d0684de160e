// Adds credentials to a request, as its operation's `security` asks.

import { cookieText, percentEncode, withCookies } from "../calls/encode.js";

// Each output declares its own, with a key for each of the API's security schemes.
export type { ApiClientAuth };
type ApiClientAuth = Record<string, AuthValue<string>>;

/** A credential, or a function that is asked for it on each request. `undefined` sends nothing. */
export type AuthValue<Secret> =
  | Secret
  | undefined
  | ((scopes: string[]) => Secret | undefined | Promise<Secret | undefined>);

/** A user and a password, or the two as `user:password`. */
export type BasicAuth = string | { username: string; password: string };

export interface OutgoingRequest {
  url: string;
  headers: Headers;
}

export type Authorizer = (auth: object | undefined, request: OutgoingRequest) => Promise<void>;

export type AuthWriter<Secret> = (secret: Secret, request: OutgoingRequest) => void;

export type AuthScheme = [name: string, write: AuthWriter<never>, ...scopes: string[]];

/** Uses the first alternative whose schemes all have a credential, or else the first that has some. */
export function firstOf(...alternatives: AuthScheme[][]): Authorizer {
  return async (auth = {}, request) => {
    const given = new Map<string, AuthValue<never>>(Object.entries(auth));
    for (const needsAll of [true, false]) {
      for (const schemes of alternatives) {
        if (needsAll && !schemes.every(([name]) => given.get(name))) continue;
        const found: (() => void)[] = [];
        for (const [name, write, ...scopes] of schemes) {
          const value = given.get(name);
          const secret = typeof value === "function" ? await value(scopes) : value;
          if (secret) found.push(() => write(secret, request));
          else given.delete(name);
        }
        if (found.length >= (needsAll ? schemes.length : 1)) return found.forEach((write) => write());
      }
    }
  };
}

/** What `firstOf` does for one scheme, in less code. */
export function onlyScheme([name, write, ...scopes]: AuthScheme): Authorizer {
  return async (auth = {}, request) => {
    const value = new Map<string, AuthValue<never>>(Object.entries(auth)).get(name);
    const secret = typeof value === "function" ? await value(scopes) : value;
    if (secret) write(secret, request);
  };
}

export function inHeader(name: string, prefix = ""): AuthWriter<string> {
  return (secret, request) => request.headers.set(name, prefix + secret);
}

export function asBearer(token: string, request: OutgoingRequest): void {
  request.headers.set("authorization", `Bearer ${token}`);
}

export function asBasic(secret: BasicAuth, request: OutgoingRequest): void {
  const text = typeof secret === "string" ? secret : `${secret.username}:${secret.password}`;
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte));
  request.headers.set("authorization", `Basic ${btoa(bytes.join(""))}`);
}

export function inQuery(name: string): AuthWriter<string> {
  return (secret, request) => {
    request.url += `${request.url.includes("?") ? "&" : "?"}${percentEncode(name)}=${percentEncode(secret)}`;
  };
}

export function inCookie(name: string): AuthWriter<string> {
  return (secret, { headers }) => {
    headers.set("cookie", withCookies(headers.get("cookie"), [`${name}=${cookieText(secret)}`]));
  };
}
