// Reads the body of a response.

import type { ClientResponse } from "./results.js";

export type BodyReader = (response: Response, signal: AbortSignal | null) => unknown;

/** Checks or converts a body or an item of a stream, after it is parsed. */
export type DataStep = (data: unknown, response: Response) => unknown;

export function mediaTypeOf(response: Response): string {
  return response.headers.get("content-type")?.split(";")[0]?.trim().toLowerCase() ?? "";
}

/** Reads JSON, text or a Blob, as the response's `Content-Type` says. */
export async function readData(response: Response): Promise<unknown> {
  const type = mediaTypeOf(response);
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

export function applySteps(steps: DataStep[], parsed: unknown, response: Response): unknown {
  return steps.reduce((data, step) => step(data, response), parsed);
}

export function readJson(...steps: DataStep[]): BodyReader {
  return async (response) => applySteps(steps, await readData(response), response);
}

export function byStatus(readers: Record<string, BodyReader>): BodyReader {
  return (response, signal) => {
    const read = readers[response.status] ?? readers[`${Math.floor(response.status / 100)}XX`] ?? readers["default"];
    return (read ?? readData)(response, signal);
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

export function checked(check: (data: unknown) => readonly ResponseIssue[]): DataStep {
  return (data, response) => {
    const issues = check(data);
    if (issues.length === 0) return data;
    throw new InvalidResponseError({ status: response.status, data, headers: response.headers }, issues);
  };
}
