// Sends a request with `fetch` and reads its response.

export interface ClientOptions {
  /** What every path is appended to, such as `https://example.com/v1`. */
  baseUrl: string;
  /** Used in place of the global `fetch`. */
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /** Sent with every request. A function is asked again each time. */
  headers?: RequestInit["headers"] | (() => RequestInit["headers"] | Promise<RequestInit["headers"]>);
}

export interface ClientResponse<Status extends number, Data> {
  status: Status;
  data: Data;
  headers: Headers;
}

export type StatusDigit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

export type StatusNumber<Text> = Text extends `${infer Status extends number}` ? Status : never;

/** The statuses that start with a digit: `StatusRange<4>` is 400 to 499. */
export type StatusRange<First extends number> = StatusNumber<`${First}${StatusDigit}${StatusDigit}`>;

/** Any status but the listed ones, since a server or a proxy can always send another. */
export type OtherStatus<Listed> = Exclude<StatusRange<1 | 2 | 3 | 4 | 5>, Listed>;

export type BodyReader = (response: Response) => Promise<unknown>;

export interface ClientCall {
  method: string;
  path: string;
  headers: Record<string, string>;
  body?: unknown;
  signal: AbortSignal | undefined;
  read?: BodyReader;
}

export async function send<Result>(options: ClientOptions, call: ClientCall): Promise<Result> {
  const headers = new Headers(typeof options.headers === "function" ? await options.headers() : options.headers);
  // The body decides its type: `fetch` adds that of a Blob, and the boundary of a FormData.
  headers.delete("content-type");
  for (const [name, value] of Object.entries(call.headers)) headers.set(name, value);
  const response = await (options.fetch ?? fetch)(options.baseUrl.replace(/\/+$/, "") + call.path, {
    method: call.method,
    headers,
    body: (call.body ?? null) as Exclude<RequestInit["body"], undefined>,
    signal: call.signal ?? null,
  });
  const data = await (call.read ?? readData)(response);
  return { status: response.status, data, headers: response.headers } as Result;
}

/** Reads JSON, text or a Blob, as the response's `Content-Type` says. */
export async function readData(response: Response): Promise<unknown> {
  const type = response.headers.get("content-type")?.split(";")[0]?.trim().toLowerCase() ?? "";
  const isJson = /[/+]json$/.test(type);
  if (!isJson && !/^$|^text\/|[/+](?:xml|yaml)$|urlencoded$/.test(type)) {
    const blob = await response.blob();
    return blob.size === 0 ? undefined : blob;
  }
  const text = await response.text();
  if (!isJson) return text === "" && type === "" ? undefined : text;
  if (text === "") return undefined;
  try {
    return JSON.parse(text);
  } catch (error) {
    if (response.ok) throw error;
    return text;
  }
}

export function readText(response: Response): Promise<unknown> {
  return response.text();
}

export function readBlob(response: Response): Promise<unknown> {
  return response.blob();
}

export function byStatus(readers: Record<string, BodyReader>): BodyReader {
  return (response) => {
    const read = readers[response.status] ?? readers[`${Math.floor(response.status / 100)}XX`] ?? readers["default"];
    return (read ?? readData)(response);
  };
}

export interface ResponseIssue {
  readonly path: readonly (string | number)[];
  readonly message: string;
}

/** A response whose body is not what the API says of its status. */
export class InvalidResponseError extends Error {
  response: ClientResponse<number, unknown>;
  issues: readonly ResponseIssue[];

  constructor(response: ClientResponse<number, unknown>, issues: readonly ResponseIssue[]) {
    const faults = issues.map((issue) => `${["data", ...issue.path].join(".")}: ${issue.message}`);
    super(`the body of the ${response.status} response is not valid: ${faults.join("; ")}`);
    this.name = "InvalidResponseError";
    this.response = response;
    this.issues = issues;
  }
}

export function checked(check: (data: unknown) => readonly ResponseIssue[]): BodyReader {
  return async (response) => {
    const data = await readData(response);
    const issues = check(data);
    if (issues.length === 0) return data;
    throw new InvalidResponseError({ status: response.status, data, headers: response.headers }, issues);
  };
}

export function withDates(revive: (data: unknown) => unknown, read: BodyReader = readData): BodyReader {
  return async (response) => revive(await read(response));
}
