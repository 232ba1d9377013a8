import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import type { Curves } from "../../curves/curves.js";
import { candidatesOf } from "../../estimator/parameters.js";
import type { Comparison } from "../distance/comparison.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { type Kernel, kernelWeights } from "./kernel-weights.js";

/** How well one bandwidth predicts training curves from the others. */
export interface BandwidthScore {
  /** In the units of the metric. */
  bandwidth: number;
  /** The leave-one-out Brier score: 0 is perfect, 2 the worst. */
  brier: number;
}

/** The loss of predicting a training row from the weights of the others. */
type Loss = (weights: Float64Array, row: number) => number;

interface FittedSmoother {
  /** The job owns them. */
  references: ReferenceSet;
  bandwidth: number;
  /** The mean loss of each bandwidth tried; none if only one was given. */
  losses: { bandwidth: number; loss: number }[];
}

/** Holding out this many curves, spread over the sample, keeps the search linear in its size. */
const MOST_HELD_OUT = 500;
const WEIGHTS_A_RUN = 2 ** 20;

/** Default candidates, in distances to the nearest other curve: from 1/16 to 8. */
const FACTORS = Array.from({ length: 15 }, (_, step) => 2 ** (step / 2 - 4));

/** Prepares the training curves, and takes the `given` bandwidth, or the widest with the least leave-one-out loss. */
export async function fitSmoother(
  job: Job,
  x: Curves,
  { comparison, kernel, given }: { comparison: Comparison; kernel: Kernel; given?: number | readonly number[] },
  lossOf: Loss,
): Promise<FittedSmoother> {
  const candidates = given === undefined ? undefined : candidatesOf(given);
  const isFixed = candidates?.length === 1;
  const references = await job.part(0, isFixed ? 1 : 0.1, () => ReferenceSet.fit(job, x, comparison));
  if (isFixed) return { references, bandwidth: candidates[0], losses: [] };
  const losses = await job.part(0.1, 1, () => scoreBandwidths(job, references, { kernel, candidates }, lossOf));
  return {
    references,
    losses,
    bandwidth: losses.reduce((best, next) => (next.loss <= best.loss ? next : best)).bandwidth,
  };
}

/** Scores the candidates, or bandwidths around the typical distance between neighbours if there are none. */
async function scoreBandwidths(
  job: Job,
  references: ReferenceSet,
  { kernel, candidates }: { kernel: Kernel; candidates?: readonly number[] },
  lossOf: Loss,
): Promise<FittedSmoother["losses"]> {
  const n = references.length;
  if (n < 2) {
    throw new TensorFdaError("INVALID_INPUT", job.caller, "one curve is too few to choose a bandwidth; give bandwidth");
  }
  const count = Math.min(n, MOST_HELD_OUT);
  const heldOut = Array.from({ length: count }, (_, i) => Math.floor((i * n) / count));
  // Every candidate weighs every distance of a run before the event loop gets a turn.
  const step = Math.max(1, Math.floor(WEIGHTS_A_RUN / (n * (candidates ?? FACTORS).length)));
  const runs = Array.from({ length: Math.ceil(count / step) }, (_, run) => heldOut.slice(run * step, (run + 1) * step));
  const forEachHeldOut = (visit: (distances: Float64Array, row: number) => void): Promise<unknown> =>
    inParts(job, runs, (run) =>
      job.scope(() =>
        references.forEachBlock(job, job.own(references.curves.take(run)), (block, first, rows) => {
          for (let i = 0; i < rows; i++) visit(block.subarray(i * n, (i + 1) * n), run[first + i]);
        }),
      ),
    );

  const spacing = candidates ? 1 : await job.part(0, 0.2, () => typicalSpacing(forEachHeldOut));
  const scores = (candidates ?? FACTORS).map((factor) => ({ bandwidth: factor * spacing, loss: 0 }));
  const addLosses = (distances: Float64Array, row: number): void => {
    for (const score of scores)
      score.loss += lossOf(kernelWeights(job.caller, { kernel, ...score }, distances, row), row) / count;
  };
  await job.part(0.2, 1, () => forEachHeldOut(addLosses));
  return scores;
}

/** The median distance to the nearest curve that is not a copy; 1 if all are copies. */
async function typicalSpacing(
  forEach: (visit: (distances: Float64Array) => void) => Promise<unknown>,
): Promise<number> {
  const spacings: number[] = [];
  await forEach((distances) => {
    let least = Infinity;
    for (const distance of distances) if (distance > 0 && distance < least) least = distance;
    if (least < Infinity) spacings.push(least);
  });
  return spacings.sort((a, b) => a - b)[spacings.length >> 1] ?? 1;
}
