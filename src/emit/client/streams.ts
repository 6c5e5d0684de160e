// Reads JSON Lines and server-sent events while the response is still open.

import { applySteps, type BodyReader, type DataStep, mediaTypeOf, type ResponseIssue } from "./read.js";

/** A server-sent event. A field that the server did not send is `undefined`. */
export interface ServerEvent<Data, Name extends string | undefined = string | undefined> {
  event: Name;
  data: Data;
  id?: string;
  retry?: number;
}

/** The lines of a body as they arrive. Leaving the loop or aborting closes the connection. */
export function linesOf(response: Response, signal: AbortSignal | null): AsyncIterable<string> {
  const reader = response.body?.getReader();
  const close = () => {
    signal?.removeEventListener("abort", close);
    reader?.cancel().catch(() => {});
  };
  signal?.addEventListener("abort", close);
  async function* lines() {
    const decoder = new TextDecoder();
    let unfinished = "";
    let endedInReturn = false;
    try {
      for (let isOpen = true; isOpen; ) {
        if (signal?.aborted) throw signal.reason;
        const chunk = await reader?.read();
        isOpen = chunk?.done === false;
        const text = decoder.decode(chunk?.value, { stream: isOpen });
        // A CRLF may be cut in two.
        const pieces = (endedInReturn ? text.replace(/^\n/, "") : text).split(/\r\n?|\n/);
        if (text !== "") endedInReturn = text.endsWith("\r");
        pieces[0] = unfinished + pieces[0];
        unfinished = pieces.pop() ?? "";
        if (!isOpen && unfinished !== "") pieces.push(unfinished);
        for (const line of pieces) if (!signal?.aborted) yield line;
      }
      if (signal?.aborted) throw signal.reason;
    } finally {
      close();
    }
  }
  return lines();
}

export function readLines(...steps: DataStep[]): BodyReader {
  async function* items(lines: AsyncIterable<string>, response: Response) {
    for await (const line of lines) if (line.trim() !== "") yield applySteps(steps, JSON.parse(line), response);
  }
  return (response, signal) => items(linesOf(response, signal), response);
}

/** Gathers lines into events, as the HTML standard says. One without data, or cut off by the end, is dropped. */
export async function* eventsOf(lines: AsyncIterable<string>): AsyncIterable<Partial<ServerEvent<string>>> {
  let fields: Partial<ServerEvent<string>> = {};
  for await (const line of lines) {
    const [, name, value = ""] = /^([^:]*):? ?([^]*)/.exec(line) ?? [];
    if (name === "data") fields.data = fields.data === undefined ? value : `${fields.data}\n${value}`;
    else if (name === "id" || (name === "event" && value !== "")) fields[name] = value;
    else if (name === "retry" && /^\d+$/.test(value)) fields.retry = Number(value);
    else if (line === "") {
      if (fields.data !== undefined) yield fields;
      fields = {};
    }
  }
}

/** How the data of some events is read. */
export interface EventKind {
  /** The names that they may have; any, if this is absent. */
  names?: (string | undefined)[];
  /** Whether they always have a name, which is `message` if the server sends none. */
  isNamed?: true;
  isJson?: true;
  steps?: DataStep[];
}

/** Reads each event as the first of `kinds` that takes it. `others` are for a name that none of them has. */
export function readEvents(kinds: EventKind[], others: EventKind[] = [{ isJson: true }, {}]): BodyReader {
  async function* items(lines: AsyncIterable<string>, response: Response) {
    events: for await (const { data: text = "", ...fields } of eventsOf(lines)) {
      const name = fields.event;
      const fitting = kinds.filter(({ names }) => !names || names.includes(name) || names.includes(name ?? "message"));
      const errors: unknown[] = [];
      for (const { isNamed, isJson, steps = [] } of fitting.length > 0 ? fitting : others) {
        let data: unknown;
        try {
          data = applySteps(steps, isJson ? JSON.parse(text) : text, response);
        } catch (error) {
          errors.push(error);
          continue;
        }
        yield { ...(isNamed && { event: "message" }), ...fields, data };
        continue events;
      }
      // Many APIs end a stream of JSON with this word, and do not describe it.
      if (text === "[DONE]") return;
      throw errors[0];
    }
  }
  return (response, signal) => {
    if (/[/+]json$/.test(mediaTypeOf(response))) {
      response.body?.cancel().catch(() => {});
      throw new TypeError(`the ${response.status} response is JSON, and not a stream of events`);
    }
    return items(linesOf(response, signal), response);
  };
}

export function unknownEvent(): ResponseIssue[] {
  return [{ path: [], message: "the API describes no event of this name" }];
}
