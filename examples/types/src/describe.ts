import type { Pipeline } from "../generated/pipeline.js";

/** `kind` narrows a step, as the schema's `if` says. */
export function describe(pipeline: Pipeline): string[] {
  return pipeline.steps.map((step) =>
    step.kind === "run" ? `run ${step.command}` : `upload ${step.files.join(", ")}`,
  );
}
