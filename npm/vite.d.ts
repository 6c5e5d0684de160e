import type { Plugin } from "vite" with { "resolution-mode": "import" };
import type { WatchOptions } from "./index.js";

/** Generates before a build, and runs `watch` beside the dev server. */
declare function schemaAutogen(options?: schemaAutogen.Options): Plugin;

declare namespace schemaAutogen {
  /** `cwd` starts from Vite's root, which is also its default. */
  export type Options = Omit<WatchOptions, "signal">;
  export { schemaAutogen, schemaAutogen as default };
}

export = schemaAutogen;
