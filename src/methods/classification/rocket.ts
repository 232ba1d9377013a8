import { backend, type Tensor2D } from "@tensorflow/tfjs-core";
import { range } from "d3-array";
import { widen } from "../../../kernels/map/widen/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { homeOf } from "../../../kernels/runtime/gpu/read-back.js";
import { download, upload } from "../../../kernels/runtime/transfer.js";
import { dot } from "../../../kernels/solve/gram-schmidt.js";
import { exportTensor } from "../../core/export-tensor.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { seededRandom } from "../../core/random.js";
import { formatNumber } from "../../core/text-table.js";
import { forEachBatch } from "../../curves/batches.js";
import { Curves, expectSample } from "../../curves/curves.js";
import { expectRoom } from "../../curves/grid-rule.js";
import { largestMagnitude, powerOfTwoAbove } from "../../curves/scaling.js";
import type { Estimator } from "../../estimator/estimator.js";
import {
  centreTargets,
  encodeLabels,
  type Label,
  type Labels,
  likeliest,
  noteOddClasses,
  PREDICTION_TYPES,
  type PredictionType,
  readLabels,
  readNumbers,
} from "../../estimator/labels.js";
import { candidatesOf, type ParameterTable, readParameters, SEED } from "../../estimator/parameters.js";
import { curvesOn, onTrainingGrid } from "../../estimator/training-grid.js";
import { fromRows, scaleColumns } from "../../linalg/matrix.js";
import { multiplyFloat32 } from "../../linalg/products.js";
import { ridgePath } from "../../linalg/ridge.js";
import { rowsOf } from "../../linalg/vectors.js";
import { standardizeColumns } from "../regression/linear-model.js";
import { CurveModel, type Predictions } from "./curve-model.js";
import { learnTransform, rocketFeatures, type RocketTransform, rocketTransformSchema } from "./rocket-features.js";
/** Options of `fitRocket`. */
export interface RocketOptions extends RocketParameters, RunOptions {
  /** Whether the labels are classes (the default) or numbers to predict. */
  type?: PredictionType;
}

/** How MiniRocket is fitted. */
export interface RocketParameters {
  /** Of the ridge regression, or several to choose from by leave-one-out. Default: ten from 1e-3 to 1e3. */
  penalty?: number | readonly number[];
  /** A whole number that fixes the training curves that give the biases. Default 0. */
  seed?: number;
}

const PARAMETERS: ParameterTable<RocketParameters> = {
  penalty: {
    type: "number",
    above: 0,
    list: true,
    help: "The ridge penalty, or several to choose from by leave-one-out",
  },
  seed: SEED,
};

interface RocketState {
  transform: RocketTransform;
  /** Absent for numbers. */
  classes?: readonly Label[];
  /** For each class, or for the number: one weight a feature. */
  weights: Float64Array;
  intercepts: Float64Array;
  penalty: number;
  count: number;
}

/** The features of this many curves stay in the processor's caches until they are used. */
const PROCESSOR_BATCH = 256;

/** A ridge regression on random convolutions. Made by `fitRocket`. */
export class Rocket<L extends Label = Label> extends CurveModel<L> {
  /** The sorted classes; `undefined` for numbers. */
  readonly classes: readonly L[] | undefined;
  /** The ridge penalty: the one given, or the best by leave-one-out. */
  readonly penalty: number;
  /** @internal */
  readonly state: RocketState;
  /** @internal */
  readonly training: Curves;

  /** @internal */
  constructor(state: RocketState) {
    super([]);
    const { training } = state.transform;
    this.state = state;
    this.classes = state.classes as readonly L[] | undefined;
    this.penalty = state.penalty;
    this.training = curvesOn("fitRocket", training, new Float64Array(training.grid.length), null);
  }

  /** The 9,996 features of each curve, as a float32 tensor on the active backend, which the caller disposes. */
  async toTensor(x: Curves, options?: RunOptions): Promise<Tensor2D> {
    return runJob("toTensor", options, [], async (job) => {
      this.assertLive(job.caller, "the model");
      const { transform } = this.state;
      const filled = await onTrainingGrid(job, x, transform.training, { areNew: true });
      expectRoom(job.caller, x.length, transform.biases.length);
      const features = await rocketFeatures(job, transform, filled);
      return homeOf(features) === backend() && job.family !== "simd"
        ? features
        : exportTensor(job, await download(job, features), features.shape);
    });
  }

  /** @internal */
  protected override describe(): string {
    const { classes, count, transform } = this.state;
    const purpose = classes ? `classifier of ${classes.length} classes` : "regression";
    return `MiniRocket ${purpose} on ${count} curves: ${transform.biases.length} features, ridge penalty ${formatNumber(this.penalty)}`;
  }

  /** @internal */
  protected async addScores(job: Job, x: Curves, { predictions }: Predictions<L>): Promise<void> {
    const { transform, weights, intercepts, classes } = this.state;
    const unit = powerOfTwoAbove(largestMagnitude(weights));
    const b = upload(
      job,
      Float32Array.from(weights, (weight) => weight / unit),
      [intercepts.length, transform.biases.length],
    );
    const filled = await onTrainingGrid(job, x, transform.training, {
      areNew: x.channelNames.length > 0,
      isQuiet: true,
    });
    const maxRows = (): number => (job.family === "simd" ? PROCESSOR_BATCH : job.memoryBudget / (8 * b.shape[1]));
    await forEachBatch(job, filled, { maxRows }, async (batch) => {
      const products = await multiplyFloat32(job, {
        a: await rocketFeatures(job, transform, batch),
        b,
        transposeB: true,
      });
      for (let at = 0; at < products.length; at += intercepts.length) {
        const scores = Array.from(intercepts, (intercept, k) => intercept + unit * products[at + k]);
        predictions.push((classes ? likeliest(classes, scores) : scores[0]) as L);
      }
    });
  }
}

/**
 * MiniRocket (Dempster, Schmidt and Webb, 2021): a ridge regression on how often each of many small filters fires. It is
 * among the most accurate classifiers of curves, and needs no tuning.
 *
 * @example
 * ```ts
 * const model = await fitRocket(x, labels);
 * await model.predict(y);
 * ```
 */
export async function fitRocket<L extends Label>(
  x: Curves,
  labels: Labels<L>,
  options?: RocketOptions,
): Promise<Rocket<L>> {
  return runJob("fitRocket", options, [...Object.keys(PARAMETERS), "type"], async (job, read) => {
    const type = read.choice("type", PREDICTION_TYPES) ?? "classification";
    const state = await trainRocket(job, x, labels, type, readParameters(read, PARAMETERS));
    if (type === "classification") noteOddClasses(job, labels, 'set type: "regression"');
    return new Rocket<L>(state);
  });
}

export const rocket: Estimator<"curves", RocketParameters, Rocket, RocketState> = {
  kind: "rocket",
  help: "MiniRocket: ridge regression on random convolutions",
  takes: "curves",
  target: ["classification", "regression"],
  parameters: PARAMETERS,
  outputs: ["predictions"],
  fit: async (x, { job, labels, type = "classification", parameters }) =>
    new Rocket(await trainRocket(job, x, labels, type, parameters)),
  apply: (model, x, { job }) => model.score(job, x, {}),
  classes: ({ classes }) => classes,
  state: (s) =>
    s.refine(
      s.object<RocketState>({
        transform: rocketTransformSchema(s),
        classes: s.optional(s.classes),
        weights: s.finiteDoubles,
        intercepts: s.finiteDoubles,
        penalty: s.nonNegative,
        count: s.count,
      }),
      ({ transform, classes, weights, intercepts }) =>
        intercepts.length === (classes?.length ?? 1) && weights.length === intercepts.length * transform.biases.length,
    ),
  save: ({ state }) => state,
  load: (state) => new Rocket(state),
  standalone: { modelClass: Rocket, curves: ({ training }) => training },
};

async function trainRocket(
  job: Job,
  x: Curves,
  labels: Labels<Label>,
  type: PredictionType,
  { penalty: given, seed = 0 }: RocketParameters,
): Promise<RocketState> {
  expectSample(job.caller, "x", x);
  if (x.length < 2) throw new TensorFdaError("INVALID_INPUT", job.caller, "it needs at least 2 curves, got 1");
  const coded =
    type === "classification" ? encodeLabels(readLabels(job.caller, "labels", labels, x.length)) : undefined;
  const targets = coded
    ? coded.classes.map((_, k) => Float64Array.from(coded.codes, (code) => (code === k ? 1 : -1)))
    : [readNumbers(job.caller, "labels", labels, x.length)];
  const centred = targets.map((values) => centreTargets(job, values));
  const { transform, filled } = await learnTransform(job, x, seededRandom(seed));
  const features = await job.part(0, 0.4, () => rocketFeatures(job, transform, filled));
  const { z, means, factors } = await standardizeColumns(job, await widen(quietly(job), { x: features }));
  features.dispose();
  const path = await ridgePath(job, z, fromRows(centred.map((target) => target.centred)));
  const penalties = given === undefined ? range(10).map((step) => 10 ** (-3 + (2 * step) / 3)) : candidatesOf(given);
  const penalty = penalties.length > 1 ? await path.chooseByLeaveOneOut(penalties) : penalties[0];
  const { values: weights } = scaleColumns(await path.coefficients(penalty), factors);
  const intercepts = Float64Array.from(rowsOf(weights, means.length), (row, k) => centred[k].mean - dot(row, means));
  return { transform, classes: coded?.classes, weights, intercepts, penalty, count: x.length };
}
