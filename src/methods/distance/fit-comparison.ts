import type { Job } from "../../core/job.js";
import { expectChannels } from "../../curves/channels.js";
import type { Curves } from "../../curves/curves.js";
import type { Comparison } from "./comparison.js";
import type { FittedComparison } from "./fitted-metric.js";
import { defineMetric } from "./metrics/catalogue.js";
import { Preparation } from "./preparation.js";

/** With `respace`, metrics that sum over points get an even grid too. */
export async function fitComparison(
  job: Job,
  x: Curves,
  comparison: Comparison,
  respace: boolean,
): Promise<FittedComparison> {
  const definition = defineMetric(job.caller, comparison.metric);
  const { spacing, fit } = definition;
  if (x.channelNames.length > 0)
    return (await import("./channel-comparison.js")).fitOnChannels(job, x, comparison, definition);
  if (spacing !== "own") x.expectDense(job.caller);
  const preparation = new Preparation(x, comparison, { spacing, respace });
  const prepare = (call: Job, sample: Curves): Promise<Curves> => {
    expectChannels(call.caller, sample, []);
    return preparation.apply(call, sample);
  };
  const first = await prepare(job, x);
  return { prepare, first, metric: await fit(job, first) };
}
