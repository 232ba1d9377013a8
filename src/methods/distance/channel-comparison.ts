import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { expectChannels, inChannels, inOrder, mapChannels } from "../../curves/channels.js";
import type { Curves } from "../../curves/curves.js";
import {
  channelWeightOfColumns,
  channelWeightsOf,
  embeddingFactors,
  learnTrainingGrid,
  onTrainingGrid,
  scaledColumns,
} from "../../estimator/training-grid.js";
import type { Comparison } from "./comparison.js";
import type { FittedComparison, MetricDefinition } from "./fitted-metric.js";
import { expectOneGrid } from "./metrics/channel-warping.js";
import { Preparation } from "./preparation.js";

/** Each channel is prepared by itself. Then they are joined into one curve, on which a metric adds up the channels' own. */
export async function fitOnChannels(
  job: Job,
  x: Curves,
  comparison: Comparison,
  definition: MetricDefinition,
): Promise<FittedComparison> {
  const { spacing, fit, channelPower, fitChannels } = definition;
  if (!fitChannels && !channelPower) {
    const problem =
      "this metric takes no channels; choose l2, l1, lp, pca, euclidean, manhattan, minkowski, supremum or dtw, or take one channel";
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  }
  const names = x.channelNames;
  const preparations = await inChannels(job, x, async (channel) => {
    if (spacing !== "own") channel.expectDense(job.caller);
    return new Preparation(channel, comparison, { spacing, respace: false });
  });
  const prepareEach = async (call: Job, sample: Curves): Promise<Curves> => {
    expectChannels(call.caller, sample, names);
    if (fitChannels) expectOneGrid(call, sample, "dtw");
    return mapChannels(call, inOrder(call, sample, names), (channel, name) =>
      preparations[names.indexOf(name)].apply(call, channel),
    );
  };
  const parts = await prepareEach(job, x);
  if (fitChannels) {
    const metric = await fitChannels(await channelWeightsOf(job, parts, comparison.channelWeights));
    return { prepare: prepareEach, first: parts, metric };
  }
  const training = await learnTrainingGrid(job, parts, comparison.channelWeights);
  const factors =
    spacing === "aware" ? embeddingFactors(training, channelPower) : channelWeightOfColumns(training).map(Math.sqrt);
  const join = async (call: Job, sample: Curves): Promise<Curves> =>
    scaledColumns(call, await onTrainingGrid(call, sample, training), factors);
  const first = await join(job, parts);
  return {
    prepare: async (call, sample) => join(call, await prepareEach(call, sample)),
    first,
    metric: await fit(job, first),
  };
}
