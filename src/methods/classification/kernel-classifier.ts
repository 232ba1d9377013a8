import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { isList, type OptionReader } from "../../core/options.js";
import { formatNumber } from "../../core/text-table.js";
import type { CurveSource } from "../../curves/batches.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { type Comparison, COMPARISON_OPTIONS, type ComparisonOptions, readComparison } from "../distance/comparison.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { type BandwidthScore, scoreBandwidths } from "./bandwidth.js";
import { describeComparison } from "./comparison-text.js";
import { CurveModel, type Scores } from "./curve-model.js";
import { type Kernel, KERNEL_NAMES, kernelShares } from "./kernel-weights.js";
import { type Coded, encodeLabels, type Label, type Labels, likeliest, readLabels } from "../../estimator/labels.js";

/** How a kernel classifier weighs the training curves. */
export interface KernelClassifierParameters extends ComparisonOptions {
  /** The weight of a curve, given its distance in bandwidths. Default `"normal"`. */
  kernel?: Kernel;
  /**
   * In the units of the metric. From a list, the one with the least leave-one-out Brier score is taken. Default: the
   * best of a range around the typical distance between neighbours.
   */
  bandwidth?: number | readonly number[];
}

/** Options of `fitKernelClassifier`. */
export interface KernelClassifierOptions extends KernelClassifierParameters, RunOptions {}

export const KERNEL_PARAMETERS = [...COMPARISON_OPTIONS, "kernel", "bandwidth"] as const;

interface KernelPlan {
  comparison: Comparison;
  kernel: Kernel;
  candidates?: number[];
  /** Of an earlier fit, which is being restored. */
  bandwidthScores?: readonly BandwidthScore[];
}

/** A kernel classifier apart from its training curves and labels. */
interface KernelSettings {
  comparison: Comparison;
  kernel: Kernel;
  bandwidth: number;
  bandwidthScores: readonly BandwidthScore[];
}

/** A classifier in which every training curve votes, by a kernel of its distance. Made by `fitKernelClassifier`. */
export class KernelClassifier<L extends Label = Label> extends CurveModel<L> {
  /** The distinct training labels, sorted. */
  readonly classes: readonly L[];
  /** The bandwidth: the one given, or the best by leave-one-out. */
  readonly bandwidth: number;
  /** The score of each bandwidth tried; empty if only one was given. */
  readonly bandwidthScores: readonly BandwidthScore[];
  /** @internal */
  readonly labels: Coded<L>;
  /** @internal */
  readonly settings: KernelSettings;
  readonly #references: ReferenceSet;

  /** @internal Takes the references over. */
  constructor(references: ReferenceSet, labels: Coded<L>, settings: KernelSettings) {
    super([references]);
    this.classes = labels.classes;
    this.bandwidth = settings.bandwidth;
    this.bandwidthScores = settings.bandwidthScores;
    this.labels = labels;
    this.settings = settings;
    this.#references = references;
  }

  /** Each class's share of the weight, in the order of `classes`; equal shares where no curve has any weight. */
  async probabilities(x: CurveSource, options?: RunOptions): Promise<number[][]> {
    return this.classShares(x, options);
  }

  /** The settings, on one line. */
  override toString(): string {
    const { kernel, bandwidth, comparison } = this.settings;
    const smoother = `${typeof kernel === "string" ? kernel : "own"} kernel, bandwidth ${formatNumber(bandwidth)}`;
    return `Kernel classifier on ${this.training.length} curves: ${smoother}, ${describeComparison(comparison)}`;
  }

  /** @internal */
  get training(): Curves {
    return this.#references.curves;
  }

  /** @internal */
  protected async addScores(job: Job, batch: Curves, { predictions, probabilities }: Scores<L>): Promise<void> {
    const n = this.#references.length;
    await this.#references.forEachBlock(job, batch, (block, _, rows) => {
      for (let i = 0; i < rows; i++) {
        const shares = kernelShares(job.caller, this.labels, this.settings, block.subarray(i * n, (i + 1) * n));
        predictions.push(likeliest(this.classes, shares));
        probabilities?.push(shares);
      }
    });
  }
}

/**
 * Fits a kernel classifier: a class's probability is its share of `kernel(distance / bandwidth)` over the training
 * curves.
 *
 * @example
 * ```ts
 * const model = await fitKernelClassifier(x, labels, { kernel: "epanechnikov", bandwidth: 0.5 });
 * await model.probabilities(y);
 * ```
 */
export async function fitKernelClassifier<L extends Label>(
  x: Curves,
  labels: Labels<L>,
  options?: KernelClassifierOptions,
): Promise<KernelClassifier<L>> {
  return runJob("fitKernelClassifier", options, KERNEL_PARAMETERS, (job, read) =>
    trainKernelClassifier(job, x, labels, readKernelPlan(read)),
  );
}

export function readKernelPlan(read: OptionReader<(typeof KERNEL_PARAMETERS)[number]>): KernelPlan {
  const isWidth = (value: unknown): boolean => Number.isFinite(value) && (value as number) > 0;
  const widths = read.check<number | ArrayLike<number>>("bandwidth", "a number above 0, or a list of them", (value) =>
    isList(value) ? value.length > 0 && Array.from(value).every(isWidth) : isWidth(value),
  );
  const kernel = read.raw("kernel");
  return {
    comparison: readComparison(read),
    kernel: typeof kernel === "function" ? (kernel as Kernel) : (read.choice("kernel", KERNEL_NAMES) ?? "normal"),
    candidates: typeof widths === "number" ? [widths] : widths && Array.from(widths).sort((a, b) => a - b),
  };
}

/** The job owns the model. */
export async function trainKernelClassifier<L extends Label>(
  job: Job,
  x: Curves,
  labels: Labels<L>,
  { comparison, kernel, candidates, bandwidthScores = [] }: KernelPlan,
): Promise<KernelClassifier<L>> {
  expectCurves(job.caller, "x", x);
  const coded = encodeLabels(readLabels(job.caller, "labels", labels, x.length));
  let bandwidth = candidates?.length === 1 ? candidates[0] : undefined;
  const references = await job.part(0, bandwidth === undefined ? 0.1 : 1, () => ReferenceSet.fit(job, x, comparison));
  if (bandwidth === undefined) {
    bandwidthScores = await job.part(0.1, 1, () => scoreBandwidths(job, references, coded, { kernel, candidates }));
    bandwidth = bandwidthScores.reduce((best, score) => (score.brier <= best.brier ? score : best)).bandwidth;
  }
  return job.own(new KernelClassifier(job.keep(references), coded, { comparison, kernel, bandwidth, bandwidthScores }));
}
