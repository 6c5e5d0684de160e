import type { Format, Role } from "./config.js";

export * from "./config.js";

/** What every function takes. Each key but `signal` is the flag of that name. */
export interface CommonOptions {
  /** The folder that configs are found from, and that all paths start from. By default the process's. */
  cwd?: string | URL;
  /** Stops the work. A promise is then rejected with the signal's reason, and `watch` ends without an error. */
  signal?: AbortSignal;
  /** A regex for the basenames of configs. */
  pattern?: string;
  /** Names of folders not to look for configs in, in place of `node_modules`. */
  ignored?: readonly string[];
  /** Looks for configs in what git ignores too. */
  noIgnore?: boolean;
  /** Where to keep the store. */
  cacheDir?: string | URL;
  /** Neither reads nor writes the store. */
  noCache?: boolean;
  /** How many threads to use. */
  jobs?: number;
  /** Runs the programs that configs name in `through`. */
  allowExec?: boolean;
  /** Lets outputs lie outside the workspace root. */
  allowOutside?: boolean;
}

/** What to convert: exactly one of `input`, `text` and `schema`. */
export type ConvertSource =
  | {
      /** Files, globs or folders. */
      input: string | URL | readonly (string | URL)[];
      text?: never;
      schema?: never;
      filename?: never;
    }
  | {
      /** TypeScript, JSON or YAML. */
      text: string;
      /** The file that it stands for. Its extension gives the language, and imports start from its folder. */
      filename?: string | URL;
      input?: never;
      schema?: never;
    }
  | {
      /** A JSON Schema or an API document. */
      schema: object | boolean;
      /** The file that it stands for. References start from its folder. */
      filename?: string | URL;
      input?: never;
      text?: never;
    };

export type ConvertOptions = CommonOptions &
  ConvertSource & {
    /** A name, a pointer, `*` or a `/regex/`. By default `*` for TypeScript, and else `#`. */
    symbol?: string | readonly string[];
    /** By default `json` for TypeScript, and else `types`. */
    format?: Format;
    /** Options of the format, schema settings, `name`, `indent`, `references`, `tsconfig` and `compilerOptions`. */
    settings?: { readonly [key: string]: unknown };
    /** Called with each warning. Without it, warnings go to `process.emitWarning`. */
    onWarning?: (warning: Diagnostic) => void;
  };

export interface TestOptions extends CommonOptions {
  /** Covers only the targets that read or write these files and folders. */
  paths?: readonly (string | URL)[];
  /** Works on what git would commit. */
  staged?: boolean;
}

export interface GenerateOptions extends TestOptions {
  /** Regenerates every target. */
  force?: boolean;
}

export interface WatchOptions extends CommonOptions {
  /** Looks for changes on a timer, where there are no file events. */
  poll?: boolean;
  /** The milliseconds between two polls. */
  pollInterval?: number;
}

export type DiffOptions = CommonOptions & {
  /** What the values are used as, where a config does not say. */
  as?: Role;
  /** Takes values to hold any key that their schema allows. */
  strict?: boolean;
  /** Takes `format` for a remark that refuses no value. */
  noFormats?: boolean;
} & (
    | {
        /** The git revision to compare the working tree with. By default `HEAD`. */
        revision?: string;
        old?: never;
        new?: never;
        symbol?: never;
      }
    | {
        /** The first of two files to compare. */
        old: string | URL;
        new: string | URL;
        /** What to compare in them. */
        symbol?: string | readonly string[];
        revision?: never;
      }
  );

/** Each part is `null` if there is none. */
export interface Place {
  /** From `cwd`, with `/` on every platform. */
  path: string | null;
  /** Counted from 1. */
  line: number | null;
  /** Counted from 1, in code points. */
  column: number | null;
}

export interface Diagnostic extends Place {
  event: "error" | "warning";
  message: string;
}

export interface FileEvent {
  event: "written" | "removed" | "outdated";
  path: string;
}

/** The last event of each build. */
export interface DoneEvent {
  event: "done";
  targets: number;
  /** How many targets were evaluated again. */
  regenerated: number;
  written: number;
  failed: number;
  ms: number;
}

export type BuildEvent = Diagnostic | FileEvent | DoneEvent;

export interface BuildResult {
  targets: number;
  /** How many targets were evaluated again. */
  regenerated: number;
  /** The files that changed, from `cwd`. */
  written: string[];
  removed: string[];
  warnings: Diagnostic[];
}

export type Verdict = "compatible" | "unknown" | "breaking";

export interface Change extends Place {
  event: "change";
  verdict: Verdict;
  symbol: string;
  /** The place in a value, with `*` for any item or any other key. */
  pointer: string;
  message: string;
  /** A value that one side accepts and the other refuses. */
  example?: unknown;
}

export interface DiffResult {
  /** The worst among the changes. */
  verdict: Verdict;
  changes: Change[];
}

/** A command that failed. Its message lists the errors and the outdated outputs. */
export class SchemaAutogenError extends Error {
  private constructor();
  /** The command's. It is 1 if the binary did not start, and 128 plus the signal's number if it was killed. */
  readonly exitCode: number;
  /** The errors and the warnings. */
  readonly diagnostics: Diagnostic[];
  /** The outputs that `test` found outdated, from `cwd`. */
  readonly outdated: string[];
}

/** Does one conversion, with no config and no store, and gives its text. It writes no file. */
export function convert(options: ConvertOptions): Promise<string>;

/** Writes the outputs that are stale. If a target fails, the others are still written. */
export function generate(options?: GenerateOptions): Promise<BuildResult>;

/** Writes no output, and fails if one is outdated. */
export function test(options?: TestOptions): Promise<BuildResult>;

/** Says which changes break those who use the schemas and APIs. A breaking change is a result, and no failure. */
export function diff(options?: DiffOptions): Promise<DiffResult>;

/** Generates, then again on every change, until the signal is aborted or the loop is left. */
export function watch(options?: WatchOptions): AsyncGenerator<BuildEvent, void, undefined>;
