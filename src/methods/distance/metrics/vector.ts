import { inBlocks, quietly } from "../../../../kernels/runtime/context.js";
import { OPPOSITE_VALUES, reduceRows, type ReductionName } from "../../../../kernels/pairs/reductions.js";
import { nearest } from "../../../../kernels/pairs/nearest/index.js";
import type { PairwiseInput } from "../../../../kernels/pairs/pairwise/contract.js";
import { pairwise } from "../../../../kernels/pairs/pairwise/index.js";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import { chooseFrame } from "../../../curves/frame.js";
import type { Frame } from "../../../curves/views/framed.js";
import { largestMagnitude, levelOf, powerOfTwoAbove } from "../../../curves/scaling.js";
import {
  type SurrogateMetric,
  type UploadedSample,
  uploadedSample,
  type Pairing,
  scaleIfExtreme,
} from "../refinement/surrogate.js";
import { type RowTransform, sum, sumOfSquares, transformRows } from "./transforms.js";
import { refinedMetric } from "../refinement/refined-metric.js";
import { expectTwoPoints, type FittedMetric, type Role } from "../fitted-metric.js";
import { type ErrorTerms, reductionError } from "../refinement/reduction-error.js";
import type { KeyError } from "../refinement/rounding.js";

/** A metric that is a transform of each curve, one of the shared reductions, and an increasing function of that. */
export interface VectorMetric {
  name: string;
  reduction: Exclude<ReductionName, "reverseKullback">;
  transform?: RowTransform;
  /** In place of `transform`, for one that takes the sample as a whole. The job owns the result. */
  features?(job: Job, x: Curves): Promise<Curves>;
  /** For `powers`, whose root is taken before `finish`; likewise that of `reflectedSquares`. */
  exponent?: number;
  /** For a metric that integrates: factors for the differences at each point. */
  weights?: Float64Array;
  finish?(value: number): number;
  /** Near this greatest possible value, `finish` magnifies rounding. */
  steepAt?: number;
}

/** Reductions whose terms depend on the values themselves, and not only on their differences. */
const POINTWISE_RATIOS: readonly ReductionName[] = ["canberra", "divergence", "waveHedges"];
/** In a frame, smaller values than this lose their ratios to underflow. */
const SMALLEST_FOR_RATIOS = 1e-18;

export async function fitVectorMetric(job: Job, first: Curves, metric: VectorMetric): Promise<FittedMetric> {
  if (metric.weights) expectTwoPoints(job, metric.name, first);
  const features = await featuresOf(job, first, "first", metric);
  const surrogate = new VectorSurrogate(metric, await frameFor(job, features, metric));
  return refinedMetric(surrogate, { curves: first, features });
}

async function featuresOf(job: Job, x: Curves, role: Role, metric: VectorMetric): Promise<Curves> {
  const { name, transform } = metric;
  return metric.features?.(job, x) ?? (transform ? transformRows(job, x, { metric: name, role, transform }) : x);
}

async function frameFor(job: Job, features: Curves, { reduction }: VectorMetric): Promise<Frame> {
  const m = features.points.length;
  if (reduction === "kullback") return { center: new Float64Array(m), scale: 1 };
  if (!POINTWISE_RATIOS.includes(reduction)) {
    const { center, scale } = await chooseFrame(job, features);
    // High powers stay in range only if no difference exceeds 1.
    return { center, scale: reduction === "powers" ? 2 * scale : scaleIfExtreme(scale) };
  }
  // Subtracting a typical curve would cost small values their relative accuracy.
  const values = await features.dense(job, "float64");
  const [low, high] = [Infinity, -Infinity].map((start) => new Float64Array(m).fill(start));
  await inBlocks(quietly(job), features.length, 4 * m, (from, to) => {
    for (let at = from * m; at < to * m; at++) {
      low[at % m] = Math.min(low[at % m], values[at]);
      high[at % m] = Math.max(high[at % m], values[at]);
    }
  });
  const scale = powerOfTwoAbove(Math.max(largestMagnitude(low), largestMagnitude(high)));
  return { center: low.map((least, j) => levelOf(least, high[j])), scale };
}

class VectorSurrogate implements SurrogateMetric {
  readonly name: string;
  readonly keysAreDistances: boolean;
  readonly #metric: VectorMetric;
  readonly #frame: Frame;
  readonly #weights?: Float64Array;
  readonly #levels?: Float32Array;
  readonly #errorTerms: ErrorTerms;
  /** A key, to the power `1 / root` and times `unit`, is the reduction's value in the user's units. */
  readonly #root: number;
  readonly #unit: number;
  readonly #gaps: Float64Array;
  readonly #zeros: Float64Array;

  constructor(metric: VectorMetric, frame: Frame) {
    const { reduction, weights } = metric;
    this.name = metric.name;
    this.#metric = metric;
    this.#frame = frame;
    this.#gaps = new Float64Array(frame.center.length);
    this.#zeros = new Float64Array(frame.center.length);
    const heaviest = weights ? powerOfTwoAbove(largestMagnitude(weights)) : 1;
    const weightUnit = reduction === "powers" || heaviest < 2 ** -8 || heaviest > 2 ** 8 ? heaviest : 1;
    this.#weights = weights?.map((weight) => weight / weightUnit);
    const hasUnits = ["euclidean", "manhattan", "supremum", "powers", "reflectedSquares"].includes(reduction);
    this.#unit = hasUnits ? frame.scale * weightUnit : 1;
    this.#root = metric.exponent ?? (reduction === "reflectedSquares" ? 2 : 1);
    this.keysAreDistances = this.#unit === 1 && this.#root === 1 && !metric.finish;
    if (POINTWISE_RATIOS.includes(reduction)) {
      this.#levels = Float32Array.from(frame.center, (level) => level / frame.scale);
    }
    const leastLevel = this.#levels?.reduce((least, level) => Math.min(least, Math.abs(level)), Infinity) ?? 0;
    this.#errorTerms = { ...metric, m: frame.center.length, unit: this.#unit, leastLevel };
  }

  features(job: Job, x: Curves, role: Role): Promise<Curves> {
    return featuresOf(job, x, role, this.#metric);
  }

  async upload(job: Job, features: Curves): Promise<UploadedSample> {
    const { values, sizes } = await features.framed(job, this.#frame, this.#weights);
    const { reduction } = this.#metric;
    const { scale } = this.#frame;
    if (this.#levels || reduction === "kullback") {
      const host = await features.dense(job, "float64");
      const underflows = host.some((value) => value !== 0 && Math.abs(value) < SMALLEST_FOR_RATIOS * scale);
      return uploadedSample(values, sizes, { underflows });
    }
    const totalOf = TOTALS[reduction];
    if (!totalOf) return uploadedSample(values, sizes);
    const transform: RowTransform = (row) => [totalOf(row) / scale / (reduction === "relativeGaps" ? 1 : scale)];
    const totals = await transformRows(job, features, { metric: this.name, role: "first", transform });
    return uploadedSample(values, sizes, { totals: new Float32Array(await totals.dense(job, "float64")) });
  }

  matrix(job: Job, uploaded: Pairing): ReturnType<SurrogateMetric["matrix"]> {
    return pairwise(job, this.#kernelInput(uploaded));
  }

  nearest(job: Job, uploaded: Pairing, k: number): ReturnType<SurrogateMetric["nearest"]> {
    return nearest(job, { ...this.#kernelInput(uploaded), k });
  }

  finish(key: number): number {
    const value = this.#unit * (this.#root === 1 ? key : key ** (1 / this.#root));
    return this.#metric.finish?.(value) ?? value;
  }

  exact(first: Float64Array, second: Float64Array): number {
    const { reduction, exponent, weights, finish = (value) => value } = this.#metric;
    if (reduction === "kullback") return Math.max(0, reduceRows(reduction, { x: first, y: second }));
    // Reducing the differences against zero keeps equal differences exactly tied.
    const gaps = this.#gaps;
    for (let j = 0; j < gaps.length; j++) gaps[j] = (first[j] - second[j]) * (weights?.[j] ?? 1);
    if (reduction === "euclidean") return finish(Math.sqrt(sumOfSquares(gaps)));
    const unit = reduction === "powers" ? powerOfTwoAbove(largestMagnitude(gaps)) : 1;
    if (unit !== 1) gaps.forEach((gap, j) => (gaps[j] = gap / unit));
    const totalOf = TOTALS[reduction];
    const totals = totalOf && totalOf(first) + totalOf(second);
    const key = reduceRows(reduction, { x: gaps, y: this.#zeros, levels: second, exponent, totals });
    return this.#levels && key >= OPPOSITE_VALUES ? Infinity : finish(unit * key ** (1 / this.#root));
  }

  errorOf(uploaded: Pairing, row: number): KeyError {
    return reductionError(this.#errorTerms, uploaded, row);
  }

  #kernelInput({ rows, columns, rowRole }: Pairing): PairwiseInput {
    const { reduction, exponent } = this.#metric;
    return {
      x: rows.values,
      y: columns.values,
      reduction: reduction === "kullback" && rowRole === "second" ? "reverseKullback" : reduction,
      exponent,
      levels: this.#levels,
      xTotals: rows.totals,
      yTotals: columns.totals,
    };
  }
}

/** What each row adds to the `totals` of the reductions that have them. */
const TOTALS: Partial<Record<ReductionName, (row: Float64Array) => number>> = {
  relativeGaps: sum,
  relativeSquares: sumOfSquares,
  reflectedSquares: () => 2,
};
