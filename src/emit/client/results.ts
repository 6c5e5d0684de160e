// What a call resolves to.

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

/** One of the `Responses`. `ok` is true for a 2xx status, and narrows to the successes that the API describes. */
export type ClientResult<Responses> = Responses extends { status: StatusRange<2> }
  ? Responses & { ok: true }
  : Responses & { ok: false };

/** What `unwrap` throws for a status outside 2xx. */
export class ApiError extends Error {
  status: number;
  data: unknown;
  headers: Headers;

  constructor(response: ClientResponse<number, unknown>) {
    super(`the request failed with status ${response.status}`);
    this.name = "ApiError";
    this.status = response.status;
    this.data = response.data;
    this.headers = response.headers;
  }
}

/** The data of a success. Throws an `ApiError` for any other result. */
export function unwrap<Result extends ClientResponse<number, unknown> & { ok: boolean }>(
  result: Result,
): Exclude<Result, { ok: false }>["data"] {
  if (!result.ok) throw new ApiError(result);
  return result.data;
}
