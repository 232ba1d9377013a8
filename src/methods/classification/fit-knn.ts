import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type Curves, expectSample } from "../../curves/curves.js";
import type { Estimator } from "../../estimator/estimator.js";
import {
  type Coded,
  decodeLabels,
  type Label,
  type Labels,
  PREDICTION_TYPES,
  type PredictionType,
  noteOddClasses,
} from "../../estimator/labels.js";
import type { Neighbors, Weighting } from "../../estimator/neighbors.js";
import { candidatesOf, type ParameterTable, readParameters } from "../../estimator/parameters.js";
import { codedLabelsSchema } from "../../estimator/state.js";
import { COMPARISON_PARAMETERS, type ComparisonOptions } from "../distance/comparison.js";
import {
  comparisonSchema,
  type CurvesRecord,
  restoreCurves,
  trainingRecord,
  trainingSchema,
} from "../distance/curves-record.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { KnnClassifier, KnnModel, KnnRegression, type KnnSettings } from "./knn.js";
import { expectOthers, type KScore, scoreCounts } from "./leave-one-out.js";
import { mergeNeighbors } from "./neighbor-lists.js";
import { ClassVoter, makeVoter, WEIGHTINGS } from "./votes.js";

/** How a kNN model finds and weighs neighbours. */
export interface KnnParameters extends ComparisonOptions {
  /** The number of neighbours. Default 1. From a list, the one with the least leave-one-out error is taken. */
  k?: number | readonly number[];
  /** `"uniform"` (default) counts neighbours alike; `"distance"` weighs each by one over its distance. */
  weighting?: Weighting;
}

/** Options of `fitKnn`. */
export interface KnnOptions extends KnnParameters, RunOptions {
  /** Whether labels are classes (the default, also for numbers) or values to average. */
  type?: PredictionType;
}

type CheckedParameters = KnnParameters & Required<Omit<KnnParameters, "channelWeights">>;

const KNN_PARAMETERS: ParameterTable<CheckedParameters> = {
  ...COMPARISON_PARAMETERS,
  k: { type: "integer", min: 1, list: true, default: 1, help: "The number of neighbours, or several to choose from" },
  weighting: { type: "choice", choices: WEIGHTINGS, default: "uniform", help: "How much each neighbour counts" },
};

interface KnnState extends KnnSettings {
  training: CurvesRecord;
  labels: Coded<Label> | { values: Float64Array };
}

export const knn: Estimator<"curves", CheckedParameters, KnnClassifier | KnnRegression, KnnState> = {
  kind: "knn",
  help: "k nearest neighbours",
  takes: "curves",
  target: PREDICTION_TYPES,
  onFeatures: { metric: "euclidean" },
  parameters: KNN_PARAMETERS,
  outputs: ["predictions", "probabilities", "neighbors"],
  fit: (x, { job, labels, type, parameters }) => trainKnn(job, x, labels, type, parameters),
  apply: (model, x, { job, requested }) => model.score(job, x, requested),
  classes: (model) => (model instanceof KnnClassifier ? model.classes : undefined),
  featureCount: ({ training }) => training.points.length,
  mergeOutputs(outputs) {
    const { predictions, probabilities, ...neighbors } = mergeNeighbors(
      outputs.map((own) => own.neighbors as Neighbors),
    );
    return { predictions, probabilities, neighbors };
  },
  state: (s) =>
    s.object({
      training: trainingSchema(s),
      labels: s.union(codedLabelsSchema(s), s.object({ values: s.finiteDoubles })),
      comparison: comparisonSchema(s),
      k: s.positiveCount,
      weighting: s.choice("uniform", "distance"),
      kScores: s.array(s.object({ k: s.positiveCount, error: s.nonNegative })),
    }),
  async save({ training, voter, settings }, { job }) {
    const labels =
      voter instanceof ClassVoter
        ? voter.labels
        : { values: Float64Array.from({ length: training.length }, (_, row) => voter.labelOf(row) as number) };
    return { training: await trainingRecord(job, training, [settings.comparison]), labels, ...settings };
  },
  // The search structures are built again, for the backend at hand; nothing is chosen again.
  load({ training, labels, comparison, k, weighting, kScores }, { job }) {
    const x = job.own(restoreCurves(job.caller, training));
    const parameters = { ...comparison, k, weighting };
    return "values" in labels
      ? trainKnn(job, x, labels.values, "regression", parameters, kScores)
      : trainKnn(job, x, decodeLabels(labels), "classification", parameters, kScores);
  },
  standalone: { modelClass: KnnModel, curves: ({ training }) => training },
};

/** Fits a k-nearest-neighbour regression, which predicts the mean of the neighbours' values. */
export function fitKnn(
  x: Curves,
  labels: Labels<number>,
  options: KnnOptions & { type: "regression" },
): Promise<KnnRegression>;
/**
 * Fits a k-nearest-neighbour classifier. Equal distances go to the earlier training curve, equal votes to the first
 * class. What is done to the training curves is done to new ones too, whatever their grid.
 *
 * @example
 * ```ts
 * const knn = await fitKnn(x, labels, { k: 5, metric: "l1", derivative: 1 });
 * await knn.predict(y);
 * ```
 */
export function fitKnn<L extends Label>(
  x: Curves,
  labels: Labels<L>,
  options?: KnnOptions & { type?: "classification" },
): Promise<KnnClassifier<L>>;
/** Fits a k-nearest-neighbour classifier or regression, as `type` says. */
export function fitKnn(x: Curves, labels: Labels<Label>, options?: KnnOptions): Promise<KnnClassifier | KnnRegression>;
export async function fitKnn(
  x: Curves,
  labels: Labels<Label>,
  options?: KnnOptions,
): Promise<KnnClassifier | KnnRegression> {
  return runJob("fitKnn", options, [...Object.keys(KNN_PARAMETERS), "type"], async (job, read) => {
    const type = read.choice("type", PREDICTION_TYPES);
    const model = await trainKnn(job, x, labels, type, readParameters(read, KNN_PARAMETERS));
    if (type !== "regression") noteOddClasses(job, labels, 'set type: "regression"');
    return model;
  });
}

/** The job owns the model. `kScores` are those of a saved fit. */
async function trainKnn(
  job: Job,
  x: Curves,
  labels: Labels<Label>,
  type: PredictionType = "classification",
  { k: given, weighting, ...comparison }: CheckedParameters,
  kScores: readonly KScore[] = [],
): Promise<KnnClassifier | KnnRegression> {
  expectSample(job.caller, "x", x);
  const voter = makeVoter(job.caller, labels, x.length, { type, weighting });
  const counts = candidatesOf(given);
  const choosing = counts.length > 1;
  let k = counts[counts.length - 1];
  if (choosing) expectOthers(job.caller, k, x.length);
  if (k > x.length) {
    const problem = `k is ${k}, but there are only ${x.length} training curves; lower k`;
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  }
  const references = await job.part(0, choosing ? 0.1 : 1, () => ReferenceSet.fit(job, x, comparison));
  if (choosing) {
    kScores = await job.part(0.1, 1, () => scoreCounts(job, references, voter, counts));
    k = kScores.reduce((best, score) => (score.error < best.error ? score : best)).k;
    if (k === counts.at(-1) && counts.length > 2 && k < x.length - 1) {
      job.note(`The best k is ${k}, the largest that was tried. A larger one may do better: add some to k.`);
    }
  }
  const settings = { comparison, k, weighting, kScores };
  job.keep(references);
  return job.own(
    voter instanceof ClassVoter
      ? new KnnClassifier(references, voter, settings)
      : new KnnRegression(references, voter, settings),
  );
}
