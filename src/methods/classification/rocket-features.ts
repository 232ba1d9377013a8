// The transform of MiniRocket (Dempster, Schmidt and Webb, 2021).
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { median, range } from "d3-array";
import { convolve, type FilterBank, FILTERS, SUBSET_SIZE } from "../../../kernels/rows/convolve/contract.js";
import { countAbove } from "../../../kernels/rows/convolve/index.js";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { Job } from "../../core/job.js";
import { type Random, shuffle } from "../../core/random.js";
import { Curves } from "../../curves/curves.js";
import { chooseFrame } from "../../curves/frame.js";
import { largestMagnitude, powerOfTwoAbove } from "../../curves/scaling.js";
import type { StateSchema, StateSchemas } from "../../estimator/state.js";
import {
  axesOf,
  learnTrainingGrid,
  onTrainingGrid,
  type TrainingGrid,
  trainingGridSchema,
} from "../../estimator/training-grid.js";
import { rowsOf, total } from "../../linalg/vectors.js";
import { expectOneGrid } from "../distance/metrics/channel-warping.js";

/** Curves are read as `(value - level) / scale`, with a level for each channel. The filters add up to 0, so only the padding feels that. */
export interface RocketTransform extends FilterBank {
  training: TrainingGrid;
  levels: Float64Array;
  scale: number;
  biases: Float32Array;
}

const BIASES_A_FILTER = 119;
const DILATION_STEPS = 32;
const MOST_SUMMED = 9;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** An output must pass its bias by this share of the values' size, so that float32 rounding decides no tie. */
const TIE = 2 ** -19;

/** Dilations evenly spaced in log, each with its share of a filter's biases. */
function dilationsFor(m: number): FilterBank {
  const longest = (m - 1) / 8;
  const all = range(DILATION_STEPS).map((step) => Math.floor(longest ** (step / (DILATION_STEPS - 1)) + 1e-9));
  const dilations = Int32Array.from(new Set(all));
  const counts = dilations.map(
    (dilation) => (all.filter((other) => other === dilation).length * BIASES_A_FILTER) / DILATION_STEPS,
  );
  for (let place = 0; total(counts) < BIASES_A_FILTER; place++) counts[place % counts.length]++;
  return { dilations, counts };
}

/** Small subsets are the likeliest: their size is uniform in log. */
function drawSubsets(pairs: number, channels: number, random: Random): Int32Array {
  const subsets = new Int32Array(pairs * SUBSET_SIZE);
  for (let pair = 0; pair < pairs; pair++) {
    const size = Math.floor((Math.min(channels, MOST_SUMMED) + 1) ** random.uniform());
    subsets.set([size, ...shuffle(range(channels), random).slice(0, size)], pair * SUBSET_SIZE);
  }
  return subsets;
}

/** Learns the biases. `filled` is the sample on its training grid, which the job owns. */
export async function learnTransform(
  job: Job,
  x: Curves,
  random: Random,
): Promise<{ transform: RocketTransform; filled: Curves }> {
  const training = await learnTrainingGrid(job, x);
  expectOneGrid(job, x, "MiniRocket");
  const channels = axesOf(training).length;
  const m = training.grid.length / channels;
  if (m < 9)
    throw new TensorFdaError(
      "INVALID_GRID",
      job.caller,
      `the filters need at least 9 points, got ${m}; interpolate onto a finer grid`,
    );
  const filled = await onTrainingGrid(job, x, training);
  const values = await filled.dense(job, "float64");
  const { center } = await chooseFrame(job, filled);
  const levels = Float64Array.from(rowsOf(center, m), (own) => median(own) as number);
  const bank = dilationsFor(m);
  const pairs = bank.dilations.length * FILTERS.length;
  if (channels > 1) bank.subsets = drawSubsets(pairs, channels, random);
  const pads = levels.map((level) => -level);
  const [biases, sizes, row] = [FILTERS.length * BIASES_A_FILTER, pairs, channels * m].map(
    (length) => new Float64Array(length),
  );
  let feature = 0;
  await inBlocks(quietly(job), pairs, 60 * channels * m, (from, to) => {
    for (let pair = from; pair < to; pair++) {
      const [place, start] = [Math.floor(pair / FILTERS.length), random.below(x.length) * row.length];
      for (let j = 0; j < row.length; j++) row[j] = values[start + j] - levels[Math.floor(j / m)];
      const sorted = convolve(bank, row, pads, place, pair % FILTERS.length).sort();
      const summed = bank.subsets?.subarray(pair * SUBSET_SIZE + 1).subarray(0, bank.subsets[pair * SUBSET_SIZE]) ?? [
        0,
      ];
      for (const channel of summed) sizes[pair] += largestMagnitude(row.subarray(channel * m, (channel + 1) * m));
      for (let k = 0; k < bank.counts[place]; k++, feature++) {
        const at = (((feature + 1) * GOLDEN_RATIO) % 1) * (m - 1);
        const bias = sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
        biases[feature] = bias + TIE * (sizes[pair] + Math.abs(bias));
      }
    }
  });
  const scale = powerOfTwoAbove(largestMagnitude(sizes));
  return {
    transform: { ...bank, training, levels, scale, biases: Float32Array.from(biases, (bias) => bias / scale) },
    filled,
  };
}

/** `[n, features]` of curves that are on the training grid. The job owns it. */
export async function rocketFeatures(
  job: Job,
  { levels, scale, ...bank }: RocketTransform,
  x: Curves,
): Promise<Tensor2D> {
  const m = x.points.length / levels.length;
  const { values } = await x.framed(job, { center: x.points.map((_, j) => levels[Math.floor(j / m)]), scale });
  const { dilations, counts, subsets, biases } = bank;
  return countAbove(job, {
    x: values,
    pads: Float32Array.from(levels, (level) => -level / scale),
    dilations,
    counts,
    subsets,
    biases,
  });
}

export function rocketTransformSchema(s: StateSchemas): StateSchema<RocketTransform> {
  const wholes = s.custom<Int32Array>((array) => array instanceof Int32Array);
  const biases = s.custom<Float32Array>((array) => array instanceof Float32Array);
  const fields = { dilations: wholes, counts: wholes, subsets: s.optional(wholes), biases };
  return s.refine(
    s.object<RocketTransform>({
      ...fields,
      training: trainingGridSchema(s),
      levels: s.finiteDoubles,
      scale: s.nonNegative,
    }),
    isConsistent,
  );
}

/** The kernels trust these tables. */
function isConsistent({ training, levels, dilations, counts, subsets, biases }: RocketTransform): boolean {
  const m = training.grid.length / levels.length;
  const isSubset = (entry: number, at: number): boolean =>
    at % SUBSET_SIZE === 0 ? entry >= 1 && entry <= MOST_SUMMED : entry >= 0 && entry < levels.length;
  return (
    levels.length === axesOf(training).length &&
    Number.isInteger(m) &&
    dilations.length === counts.length &&
    dilations.every((dilation, place) => dilation >= 1 && 8 * dilation < m && counts[place] >= 0) &&
    biases.length === FILTERS.length * total(counts) &&
    (!subsets || (subsets.length === dilations.length * FILTERS.length * SUBSET_SIZE && subsets.every(isSubset)))
  );
}
