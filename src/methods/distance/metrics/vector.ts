import { quietly } from "../../../../kernels/runtime/context.js";
import type { RowStep, RowTransform } from "../../../../kernels/rows/transform/contract.js";
import { reduceListed } from "../../../../kernels/pairs/listed-reduce/index.js";
import { OPPOSITE_VALUES, type ReductionName } from "../../../../kernels/pairs/reductions.js";
import { nearest } from "../../../../kernels/pairs/nearest/index.js";
import type { PairwiseInput } from "../../../../kernels/pairs/pairwise/contract.js";
import { pairwise } from "../../../../kernels/pairs/pairwise/index.js";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import type { Frame } from "../../../curves/views/framed.js";
import { largestMagnitude, levelOf, powerOfTwoAbove } from "../../../curves/scaling.js";
import {
  type SurrogateMetric,
  type UploadedSample,
  uploadedSample,
  type Pairing,
  scaleIfExtreme,
} from "../refinement/surrogate.js";
import { frameAfter, framedAfter, type Subject, summaryOf, transformedMatrix } from "./transforms.js";
import { refinedMetric } from "../refinement/refined-metric.js";
import { expectTwoPoints, type FittedMetric, type Role } from "../fitted-metric.js";
import { type ErrorTerms, reductionError } from "../refinement/reduction-error.js";
import type { KeyError } from "../refinement/rounding.js";

/** A metric that is a transform of each curve, one of the shared reductions, and an increasing function of that. */
export interface VectorMetric extends Partial<RowTransform> {
  name: string;
  reduction: Exclude<ReductionName, "reverseKullback">;
  /** In place of `steps`, for features that are worth holding: few, or dear to work out. The job owns the result. */
  features?(job: Job, x: Curves, subject: Subject): Promise<Curves>;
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
  return metric.features?.(job, x, { metric: metric.name, role }) ?? x;
}

function transformOf({ steps = [], columns, points }: VectorMetric, ...further: RowStep[]): RowTransform {
  return { steps: [...steps, ...further], columns, points };
}

async function frameFor(job: Job, features: Curves, metric: VectorMetric): Promise<Frame> {
  const { reduction } = metric;
  const m = features.points.length;
  if (reduction === "kullback") return { center: new Float64Array(m), scale: 1 };
  if (!POINTWISE_RATIOS.includes(reduction)) {
    const { center, scale } = await frameAfter(job, features, transformOf(metric));
    // High powers stay in range only if no difference exceeds 1.
    return { center, scale: reduction === "powers" ? 2 * scale : scaleIfExtreme(scale) };
  }
  // Subtracting a typical curve would cost small values their relative accuracy.
  const ranges = await features.ranges(job);
  const low = ranges.low.reduce((least, value) => Math.min(least, value));
  const high = ranges.high.reduce((most, value) => Math.max(most, value));
  return { center: new Float64Array(m).fill(levelOf(low, high)), scale: powerOfTwoAbove(Math.max(-low, high)) };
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

  constructor(metric: VectorMetric, frame: Frame) {
    const { reduction, weights } = metric;
    this.name = metric.name;
    this.#metric = metric;
    this.#frame = frame;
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

  async upload(job: Job, features: Curves, role: Role): Promise<UploadedSample> {
    const { reduction } = this.#metric;
    const { scale } = this.#frame;
    // The second argument of Kullback's divergence divides.
    const transform =
      reduction === "kullback" && role === "second" ? transformOf(this.#metric, "nonZero") : transformOf(this.#metric);
    const view = { transform, frame: this.#frame, weights: this.#weights };
    const { values, sizes } = await framedAfter(job, features, view, { metric: this.name, role });
    if (this.#levels || reduction === "kullback") {
      const smallest = await summaryOf(job, features, transformOf(this.#metric, "smallest"));
      return uploadedSample(values, sizes, {
        underflows: smallest.some((size) => size > 0 && size < SMALLEST_FOR_RATIOS * scale),
      });
    }
    const totals = (await this.#totals(job, features))?.map(
      (total) => total / scale / (reduction === "relativeGaps" ? 1 : scale),
    );
    return uploadedSample(values, sizes, { totals: totals && new Float32Array(totals) });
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

  async exact(job: Job, first: Curves, second: Curves, pairs: Int32Array): Promise<Float64Array> {
    const { reduction, exponent, weights, finish = (value) => value } = this.#metric;
    const transform = transformOf(this.#metric);
    const [x, y] = [await transformedMatrix(job, first, transform), await transformedMatrix(job, second, transform)];
    const [xTotals, yTotals] = [await this.#totals(job, first), await this.#totals(job, second)];
    const values = await reduceListed(quietly(job), { x, y, pairs, reduction, exponent, weights, xTotals, yTotals });
    return values.map((value) => {
      if (this.#levels && value >= OPPOSITE_VALUES) return Infinity;
      return finish(reduction === "reflectedSquares" ? Math.sqrt(value) : Math.max(0, value));
    });
  }

  /** What each curve adds to the `totals` of the reductions that have them. */
  async #totals(job: Job, features: Curves): Promise<Float64Array | undefined> {
    const { reduction } = this.#metric;
    if (reduction === "reflectedSquares") return new Float64Array(features.length).fill(2);
    if (reduction !== "relativeGaps" && reduction !== "relativeSquares") return undefined;
    return summaryOf(job, features, { steps: [reduction === "relativeGaps" ? "sum" : "sumOfSquares"] });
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
