import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { DisposableResult } from "../../core/disposable.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { quantileOf } from "../../core/quantiles.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { forEachBatch, type CurveSource } from "../../curves/batches.js";
import { Curves, expectCurves } from "../../curves/curves.js";
import type { Id } from "../../curves/layout.js";
import type { Estimator } from "../../estimator/estimator.js";
import { readParameters, type ParameterTable } from "../../estimator/parameters.js";
import type { StateSchema, StateSchemas } from "../../estimator/state.js";
import { curvesOn, learnTrainingGrid, onTrainingGrid, trainingGridSchema } from "../../estimator/training-grid.js";
import { stack } from "../../linalg/vectors.js";
import {
  depthIn,
  depthReferenceSchema,
  learnDepthReference,
  type DepthReference,
} from "../summaries/depth-reference.js";
import {
  distanceCutoff,
  learnEllipse,
  learnRobustScale,
  outlyingnessOf,
  robustDistances,
  type Outlyingness,
  type RobustScale,
} from "./magnitude-shape.js";
import type { Ellipse } from "./robust-ellipse.js";

/** What makes a curve unusual: its level and shape against the pointwise median, or a low band depth. */
export type OutlierMethod = "magnitudeShape" | "depth";

/** How outliers are told. */
export interface OutlierParameters {
  /** Default `"magnitudeShape"`. */
  method?: OutlierMethod;
  /** About what share of ordinary curves is flagged. Default 0.01. */
  rate?: number;
}

/** Options of `fitOutliers`. */
export interface OutlierOptions extends OutlierParameters, RunOptions {}

const PARAMETERS: ParameterTable<OutlierParameters> = {
  method: {
    type: "choice",
    choices: ["magnitudeShape", "depth"],
    default: "magnitudeShape",
    help: "What makes a curve unusual",
  },
  rate: { type: "number", above: 0, below: 1, default: 0.01, help: "About what share of ordinary curves is flagged" },
};

const FEWEST_CURVES = 5;

type Detector = { scale: RobustScale; ellipse: Ellipse; outlyingness: Outlyingness } | { reference: DepthReference };

interface OutlierState {
  detector: Detector;
  ids: Id[];
  scores: Float64Array;
  cutoff: number;
}

/** The unusual curves of a sample, and what tells new ones. Made by `fitOutliers`. */
export class Outliers extends DisposableResult {
  /** What makes a curve unusual. */
  readonly method: OutlierMethod;
  /** The ids of the training curves. */
  readonly ids: readonly Id[];
  /** How unusual each is: its robust distance in the plane of magnitude and shape, or 1 less its depth among the others. */
  readonly scores: number[];
  /** A curve is flagged if its score exceeds this. */
  readonly cutoff: number;
  /** The rows of the flagged training curves. */
  readonly outliers: number[];
  /** For `"magnitudeShape"`: the mean of each curve's robust standard score over its points. */
  readonly magnitude: number[] | undefined;
  /** The variance of that score over its points. */
  readonly shape: number[] | undefined;
  /** @internal */
  readonly state: OutlierState;

  /** @internal */
  constructor(state: OutlierState) {
    super([]);
    const { detector, cutoff } = state;
    const outlyingness = "scale" in detector ? detector.outlyingness : undefined;
    this.state = state;
    this.method = outlyingness ? "magnitudeShape" : "depth";
    this.ids = state.ids;
    this.scores = Array.from(state.scores);
    this.cutoff = cutoff;
    this.outliers = this.scores.flatMap((score, row) => (score > cutoff ? [row] : []));
    this.magnitude = outlyingness && Array.from(outlyingness.magnitude);
    this.shape = outlyingness && Array.from(outlyingness.shape);
  }

  /** How unusual each curve of a sample, or of a stream of batches, is among the training curves. */
  async score(x: CurveSource, options?: RunOptions): Promise<number[]> {
    return runJob("score", options, [], (job) => scoreNew(job, this, x));
  }

  /** Whether each is flagged. */
  async predict(x: CurveSource, options?: RunOptions): Promise<boolean[]> {
    return runJob("predict", options, [], async (job) =>
      (await scoreNew(job, this, x)).map((score) => score > this.cutoff),
    );
  }

  /** @internal */
  protected override describe(): string {
    const title = `${this.outliers.length} of ${this.ids.length} curves flagged by ${this.method}, at a score above ${formatNumber(this.cutoff)}`;
    const worst = this.outliers.toSorted((a, b) => this.scores[b] - this.scores[a]).slice(0, 10);
    const columns = Object.entries({ score: this.scores, magnitude: this.magnitude, shape: this.shape }).filter(
      ([, all]) => all,
    );
    const rows = worst.map((row) => [String(this.ids[row]), ...columns.map(([, all]) => all?.[row])]);
    return worst.length > 0 ? `${title}\n${formatTable(["id", ...columns.map(([name]) => name)], rows)}` : title;
  }
}

/**
 * Flags unusual curves, by the magnitude and shape of their outlyingness (Dai and Genton, 2018) or by their modified
 * band depth (López-Pintado and Romo, 2009).
 *
 * @example
 * ```ts
 * const screen = await fitOutliers(x);
 * await screen.predict(y);
 * ```
 */
export async function fitOutliers(x: Curves, options?: OutlierOptions): Promise<Outliers> {
  return runJob("fitOutliers", options, Object.keys(PARAMETERS), (job, read) =>
    learn(job, x, readParameters(read, PARAMETERS)),
  );
}

async function learn(job: Job, x: Curves, { method, rate = 0.01 }: OutlierParameters): Promise<Outliers> {
  expectCurves(job.caller, "x", x);
  if (x.length < FEWEST_CURVES)
    throw new TensorFdaError("INVALID_INPUT", job.caller, `it needs at least ${FEWEST_CURVES} curves, got ${x.length}`);
  const ids = [...x.ids];
  if (method === "depth") {
    const reference = await learnDepthReference(job, x, "mbd");
    const scores = (await depthIn(job, reference, x, true)).map((depth) => 1 - depth);
    return new Outliers({ detector: { reference }, ids, scores, cutoff: quantileOf(scores, 1 - rate) });
  }
  if (x.length < 20) job.note(`With ${x.length} curves only gross outliers can be told; the cutoff is wide.`);
  const training = await learnTrainingGrid(job, x);
  const filled = await onTrainingGrid(job, x, training);
  const scale = await learnRobustScale(job, filled, training);
  const outlyingness = await outlyingnessOf(job, scale, filled);
  const ellipse = learnEllipse(outlyingness);
  const scores = robustDistances(ellipse, outlyingness);
  return new Outliers({
    detector: { scale, ellipse, outlyingness },
    ids,
    scores,
    cutoff: distanceCutoff(x.length, rate),
  });
}

async function scoreNew(job: Job, model: Outliers, x: CurveSource): Promise<number[]> {
  model.assertLive(job.caller, "the model");
  const { detector } = model.state;
  const scoresOf = async (batch: Curves): Promise<Float64Array> => {
    if ("reference" in detector) return (await depthIn(job, detector.reference, batch)).map((depth) => 1 - depth);
    const filled = await onTrainingGrid(job, batch, detector.scale.training, { areNew: true });
    return robustDistances(detector.ellipse, await outlyingnessOf(job, detector.scale, filled));
  };
  const scores: Float64Array[] = [];
  await forEachBatch(
    job,
    x,
    { takesAny: true, bytesPerValue: 24 },
    async (batch) => void scores.push(await scoresOf(batch)),
  );
  return Array.from(stack(scores));
}

function detectorSchema(s: StateSchemas): StateSchema<Detector> {
  const scale = s.refine(
    s.object<RobustScale>({ training: trainingGridSchema(s), medians: s.finiteDoubles, factors: s.finiteDoubles }),
    ({ training: { grid }, medians, factors }) => medians.length === grid.length && factors.length === grid.length,
  );
  const ellipse = s.object({ x: s.number, y: s.number, xx: s.nonNegative, xy: s.number, yy: s.nonNegative });
  const outlyingness = s.object({ magnitude: s.finiteDoubles, shape: s.finiteDoubles });
  return s.union(s.object({ scale, ellipse, outlyingness }), s.object({ reference: depthReferenceSchema(s) }));
}

export const outliers: Estimator<"curves", OutlierParameters, Outliers, OutlierState> = {
  kind: "outliers",
  help: "Flags unusual curves",
  takes: "curves",
  parameters: PARAMETERS,
  outputs: ["predictions", "scores"],
  fit: (x, { job, parameters }) => learn(job, x, parameters),
  async apply(model, x, { job }) {
    const scores = await scoreNew(job, model, x);
    return { scores, predictions: scores.map((score) => score > model.cutoff) };
  },
  state: (s) =>
    s.refine(
      s.object<OutlierState>({ detector: detectorSchema(s), ids: s.ids, scores: s.finiteDoubles, cutoff: s.number }),
      ({ ids, scores }) => ids.length === scores.length,
    ),
  save: ({ state }) => state,
  load: (state) => new Outliers(state),
  standalone: {
    modelClass: Outliers,
    curves({ state: { detector } }) {
      const { training } = "scale" in detector ? detector.scale : detector.reference;
      return curvesOn("fitOutliers", training, new Float64Array(training.grid.length), null);
    },
  },
};
