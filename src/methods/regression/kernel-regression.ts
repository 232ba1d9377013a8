import { type Job, runJob } from "../../core/job.js";
import { type Curves, expectSample } from "../../curves/curves.js";
import type { Estimator } from "../../estimator/estimator.js";
import { centreTargets, type Label, type Labels, readNumbers } from "../../estimator/labels.js";
import { readParameters } from "../../estimator/parameters.js";
import { dot, rowsOf, total } from "../../linalg/vectors.js";
import { fitSmoother } from "../classification/bandwidth.js";
import { describeComparison } from "../classification/comparison-text.js";
import { CurveModel, type Predictions } from "../classification/curve-model.js";
import {
  KERNEL_PARAMETERS,
  type KernelClassifierOptions,
  type KernelClassifierParameters,
} from "../classification/kernel-classifier.js";
import {
  describeSmoother,
  type Kernel,
  type KernelSmoother,
  kernelWeights,
  smootherFields,
} from "../classification/kernel-weights.js";
import type { Comparison } from "../distance/comparison.js";
import {
  comparisonSchema,
  type CurvesRecord,
  restoreCurves,
  trainingRecord,
  trainingSchema,
} from "../distance/curves-record.js";
import { ReferenceSet } from "../distance/reference-set.js";

/** Options of `fitKernelRegression`. The bandwidth is chosen by the leave-one-out squared error. */
export type KernelRegressionOptions = KernelClassifierOptions;

type CheckedParameters = KernelClassifierParameters & Comparison & { kernel: Kernel };

interface KernelRegressionSettings extends KernelSmoother {
  comparison: Comparison;
  bandwidthScores: readonly { bandwidth: number; rmse: number }[];
}

/** The mean of the training targets, weighted by a kernel of the distance. Made by `fitKernelRegression`. */
export class KernelRegression extends CurveModel<number> {
  /** The bandwidth: the one given, or the best by leave-one-out. */
  readonly bandwidth: number;
  /** The leave-one-out error of each bandwidth tried; empty if only one was given. */
  readonly bandwidthScores: readonly { bandwidth: number; rmse: number }[];
  /** @internal */
  readonly targets: Float64Array;
  /** @internal */
  readonly settings: KernelRegressionSettings;
  readonly #references: ReferenceSet;

  /** @internal Takes the references over. */
  constructor(references: ReferenceSet, targets: Float64Array, settings: KernelRegressionSettings) {
    super([references]);
    this.bandwidth = settings.bandwidth;
    this.bandwidthScores = settings.bandwidthScores;
    this.targets = targets;
    this.settings = settings;
    this.#references = references;
  }

  /** @internal */
  protected override describe(): string {
    return `Kernel regression on ${this.training.length} curves: ${describeSmoother(this.settings)}, ${describeComparison(this.settings.comparison)}`;
  }

  /** @internal */
  get training(): Curves {
    return this.#references.curves;
  }

  /** @internal */
  protected async addScores(job: Job, batch: Curves, { predictions }: Predictions<number>): Promise<void> {
    const { targets, settings } = this;
    await this.#references.forEachBlock(job, batch, (block) => {
      for (const distances of rowsOf(block, targets.length)) {
        const weights = kernelWeights(job.caller, settings, distances);
        if (total(weights) === 0)
          job.note(
            "Some curves have no training curve within the bandwidth, so they get the mean of all targets. Raise bandwidth.",
          );
        predictions.push(weightedMean(targets, weights));
      }
    });
  }
}

/** Without any weight, the plain mean of all but row `without`. */
function weightedMean(targets: Float64Array, weights: Float64Array, without = -1): number {
  const sum = total(weights);
  return sum > 0
    ? dot(targets, weights) / sum
    : (total(targets) - (targets[without] ?? 0)) / (targets.length - Number(without >= 0));
}

/**
 * Predicts a number as the mean of the training targets, weighted by `kernel(distance / bandwidth)` (Ferraty and Vieu,
 * 2006).
 *
 * @example
 * ```ts
 * const model = await fitKernelRegression(spectra, fat, { derivative: 2 });
 * ```
 */
export async function fitKernelRegression(
  x: Curves,
  y: Labels<number>,
  options?: KernelRegressionOptions,
): Promise<KernelRegression> {
  return runJob("fitKernelRegression", options, Object.keys(KERNEL_PARAMETERS), (job, read) =>
    trainKernelRegression(job, x, y, readParameters(read, KERNEL_PARAMETERS)),
  );
}

export const kernelRegression: Estimator<
  "curves",
  CheckedParameters,
  KernelRegression,
  KernelRegressionSettings & { training: CurvesRecord; targets: Float64Array }
> = {
  kind: "kernelRegression",
  help: "The mean of the training targets, weighted by a kernel of the distance",
  takes: "curves",
  target: ["regression"],
  onFeatures: { metric: "euclidean" },
  parameters: KERNEL_PARAMETERS,
  outputs: ["predictions"],
  fit: (x, { job, labels, parameters }) => trainKernelRegression(job, x, labels, parameters),
  apply: (model, x, { job }) => model.score(job, x, {}),
  featureCount: ({ training }) => training.points.length,
  state: (s) =>
    s.object({
      training: trainingSchema(s),
      targets: s.finiteDoubles,
      comparison: comparisonSchema(s),
      ...smootherFields(s),
      bandwidthScores: s.array(s.object({ bandwidth: s.nonNegative, rmse: s.nonNegative })),
    }),
  async save({ training, targets, settings }, { job }) {
    return { training: await trainingRecord(job, training, [settings.comparison]), targets, ...settings };
  },
  load({ training, targets, comparison, kernel, bandwidth, bandwidthScores }, { job }) {
    const x = job.own(restoreCurves(job.caller, training));
    return trainKernelRegression(job, x, targets, { ...comparison, kernel, bandwidth }, bandwidthScores);
  },
  standalone: { modelClass: KernelRegression, curves: ({ training }) => training },
};

/** The job owns the model. `saved` are the scores of a saved fit. */
async function trainKernelRegression(
  job: Job,
  x: Curves,
  y: Labels<Label>,
  { kernel, bandwidth: given, ...comparison }: CheckedParameters,
  saved?: KernelRegressionSettings["bandwidthScores"],
): Promise<KernelRegression> {
  expectSample(job.caller, "x", x);
  const targets = readNumbers(job.caller, "y", y, x.length);
  centreTargets(job, targets);
  const { references, bandwidth, losses } = await fitSmoother(
    job,
    x,
    { comparison, kernel, given },
    (weights, row) => (weightedMean(targets, weights, row) - targets[row]) ** 2,
  );
  const bandwidthScores = saved ?? losses.map(({ bandwidth, loss }) => ({ bandwidth, rmse: Math.sqrt(loss) }));
  return job.own(
    new KernelRegression(job.keep(references), targets, { comparison, kernel, bandwidth, bandwidthScores }),
  );
}
