import type { Job } from "../../core/job.js";
import type { Table } from "../../table/table.js";
import { applyColumnStep } from "./column-step.js";
import { applyCustomStep } from "./custom.js";
import type { FittedStep } from "./step.js";

/** Replays a fitted step, and disposes `data`: the next step needs only the result, which the job owns. */
export async function advance(job: Job, step: FittedStep, data: Table): Promise<Table> {
  const result = await (step.kind === "custom" ? applyCustomStep(job, step, data) : applyColumnStep(job, step, data));
  data.dispose();
  return result;
}
