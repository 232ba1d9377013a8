import { type Job, runJob, type RunOptions } from "../../core/job.js";
import type { CurveSource } from "../../curves/batches.js";
import { type Curves, expectSample } from "../../curves/curves.js";
import type { Estimator } from "../../estimator/estimator.js";
import {
  type Coded,
  decodeLabels,
  encodeLabels,
  type Label,
  type Labels,
  likeliest,
  readLabels,
  noteOddClasses,
} from "../../estimator/labels.js";
import { type ParameterTable, readParameters } from "../../estimator/parameters.js";
import { codedLabelsSchema } from "../../estimator/state.js";
import { type Comparison, COMPARISON_PARAMETERS, type ComparisonOptions } from "../distance/comparison.js";
import {
  comparisonSchema,
  type CurvesRecord,
  restoreCurves,
  trainingRecord,
  trainingSchema,
} from "../distance/curves-record.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { type BandwidthScore, fitSmoother } from "./bandwidth.js";
import { describeComparison } from "./comparison-text.js";
import { CurveModel, type Predictions } from "./curve-model.js";
import {
  classShares,
  describeSmoother,
  type Kernel,
  KERNEL_NAMES,
  kernelWeights,
  smootherFields,
} from "./kernel-weights.js";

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

type CheckedParameters = KernelClassifierParameters & Comparison & { kernel: Kernel };

export const KERNEL_PARAMETERS: ParameterTable<CheckedParameters> = {
  ...COMPARISON_PARAMETERS,
  kernel: {
    type: "choice",
    choices: KERNEL_NAMES,
    orFunction: true,
    default: "normal",
    help: "The weight of a curve, given its distance in bandwidths",
  },
  bandwidth: { type: "number", above: 0, list: true, help: "In the units of the metric, or several to choose from" },
};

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

  /** @internal The settings, on one line. */
  protected override describe(): string {
    return `Kernel classifier on ${this.training.length} curves: ${describeSmoother(this.settings)}, ${describeComparison(this.settings.comparison)}`;
  }

  /** @internal */
  get training(): Curves {
    return this.#references.curves;
  }

  /** @internal */
  protected async addScores(job: Job, batch: Curves, { predictions, probabilities }: Predictions<L>): Promise<void> {
    const n = this.#references.length;
    await this.#references.forEachBlock(job, batch, (block, _, rows) => {
      for (let i = 0; i < rows; i++) {
        const shares = classShares(
          this.labels,
          kernelWeights(job.caller, this.settings, block.subarray(i * n, (i + 1) * n)),
        );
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
  return runJob("fitKernelClassifier", options, Object.keys(KERNEL_PARAMETERS), async (job, read) => {
    const model = await trainKernelClassifier(job, x, labels, readParameters(read, KERNEL_PARAMETERS));
    noteOddClasses(job, labels, "use fitKernelRegression");
    return model;
  });
}

export const kernelClassifier: Estimator<
  "curves",
  CheckedParameters,
  KernelClassifier,
  KernelSettings & { training: CurvesRecord; labels: Coded<Label> }
> = {
  kind: "kernelClassifier",
  help: "Every training curve votes, by a kernel of its distance",
  takes: "curves",
  target: ["classification"],
  onFeatures: { metric: "euclidean" },
  parameters: KERNEL_PARAMETERS,
  outputs: ["predictions", "probabilities"],
  fit: (x, { job, labels, parameters }) => trainKernelClassifier(job, x, labels, parameters),
  apply: (model, x, { job, requested }) => model.score(job, x, requested),
  classes: ({ classes }) => classes,
  featureCount: ({ training }) => training.points.length,
  state: (s) =>
    s.object({
      training: trainingSchema(s),
      labels: codedLabelsSchema(s),
      comparison: comparisonSchema(s),
      ...smootherFields(s),
      bandwidthScores: s.array(s.object({ bandwidth: s.nonNegative, brier: s.nonNegative })),
    }),
  async save({ training, labels, settings }, { job }) {
    return { training: await trainingRecord(job, training, [settings.comparison]), labels, ...settings };
  },
  load({ training, labels, comparison, kernel, bandwidth, bandwidthScores }, { job }) {
    const x = job.own(restoreCurves(job.caller, training));
    return trainKernelClassifier(job, x, decodeLabels(labels), { ...comparison, kernel, bandwidth }, bandwidthScores);
  },
  standalone: { modelClass: KernelClassifier, curves: ({ training }) => training },
};

/** The job owns the model. `saved` are the scores of a saved fit. */
async function trainKernelClassifier<L extends Label>(
  job: Job,
  x: Curves,
  labels: Labels<L>,
  { kernel, bandwidth: given, ...comparison }: CheckedParameters,
  saved?: readonly BandwidthScore[],
): Promise<KernelClassifier<L>> {
  expectSample(job.caller, "x", x);
  const coded = encodeLabels(readLabels(job.caller, "labels", labels, x.length));
  const brierOf = (weights: Float64Array, row: number): number =>
    classShares(coded, weights).reduce((sum, share, code) => sum + (share - Number(code === coded.codes[row])) ** 2, 0);
  const { references, bandwidth, losses } = await fitSmoother(job, x, { comparison, kernel, given }, brierOf);
  const bandwidthScores = saved ?? losses.map(({ bandwidth, loss }) => ({ bandwidth, brier: loss }));
  return job.own(new KernelClassifier(job.keep(references), coded, { comparison, kernel, bandwidth, bandwidthScores }));
}
