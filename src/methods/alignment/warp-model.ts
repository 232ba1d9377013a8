import { arithmetic } from "../../../kernels/map/arithmetic/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { Job } from "../../core/job.js";
import { Curves, expectCurves, expectOneChannel } from "../../curves/curves.js";
import { evenGrid } from "../../curves/grid.js";
import type { ParameterTable } from "../../estimator/parameters.js";
import { isIncreasing, type StateSchema, type StateSchemas } from "../../estimator/state.js";
import {
  curvesOn,
  learnTrainingGrid,
  onTrainingGrid,
  trainingGridSchema,
  type TrainingGrid,
} from "../../estimator/training-grid.js";
import { columnMeans } from "../../linalg/matrix.js";
import { total } from "../../linalg/vectors.js";
import { affineWarpsTo, procrustesMean } from "./affine.js";
import { centringOf, elasticSample, fromRootSlopes, karcherMean, rootSlopesOf, warpsTo } from "./elastic.js";
import { landmarkWarps, readLandmarks } from "./landmarks.js";
import { asRow, meanRow, readAt, repeatRow, unitGrid } from "./rows.js";

/** How curves are brought into step. */
export type RegistrationMethod = "elastic" | "shift" | "affine" | "landmark";

/** How a registration is fitted. */
export interface RegistrationParameters {
  /** Default `"elastic"`. */
  method?: RegistrationMethod;
  /** One curve to align to. Default: the mean of the aligned curves, found in turns. */
  template?: Curves;
  /** For `"elastic"`: the penalty on a warp's roughness, as in the metric `amplitude`. Default 0. */
  lambda?: number;
  /** The most turns of aligning and averaging. Default 20. */
  iterations?: number;
}

export const REGISTRATION_PARAMETERS: ParameterTable<RegistrationParameters> = {
  method: {
    type: "choice",
    choices: ["elastic", "shift", "affine"],
    default: "elastic",
    help: "Which warps are allowed",
  },
  template: { type: "other", help: "One curve to align to; by default the mean of the aligned curves" },
  lambda: { type: "number", min: 0, default: 0, help: "The penalty on the roughness of elastic warps" },
  iterations: { type: "integer", min: 1, default: 20, help: "The most turns of aligning and averaging" },
};

/** All that it takes to find the warps of new curves. */
export interface WarpModel {
  training: TrainingGrid;
  method: RegistrationMethod;
  lambda: number;
  /** What curves are matched to: the template's square-root slopes, its values, or the mean landmarks with the ends. */
  target: Float64Array;
  /** An elastic warp on [0, 1] that comes before each curve's own, so that the training warps average to the identity. */
  centring?: Float64Array;
}

export function warpModelSchema(s: StateSchemas): StateSchema<WarpModel> {
  const model = s.object<WarpModel>({
    training: trainingGridSchema(s),
    method: s.choice("elastic", "shift", "affine", "landmark"),
    lambda: s.nonNegative,
    target: s.finiteDoubles,
    centring: s.optional(s.finiteDoubles),
  });
  return s.refine(model, ({ training: { grid }, method, target, centring = grid }) => {
    const fits = method === "landmark" ? target.length > 2 && isIncreasing(target) : target.length === grid.length;
    return fits && grid.length > 2 && centring.length === grid.length;
  });
}

/** The model, the warps of its training curves, and its template where that is not the mean of the aligned curves. */
export async function learnWarps(
  job: Job,
  x: Curves,
  { method = "elastic", lambda = 0, iterations = 20, template: given }: RegistrationParameters,
  landmarks?: unknown,
): Promise<{ model: WarpModel; filled: Curves; warps: HostMatrix; template?: Float64Array }> {
  expectCurves(job.caller, "x", x);
  if (x.points.length < 3)
    throw new TensorFdaError("INVALID_GRID", job.caller, `it needs at least 3 points, got ${x.points.length}`);
  const training = await learnTrainingGrid(job, x);
  const filled = await onTrainingGrid(job, x, training);
  const template = given === undefined ? undefined : await readTemplate(job, given, training);
  const withTarget = async (target: Float64Array, shown = template): ReturnType<typeof learnWarps> => {
    const model = { training, method, lambda, target };
    return { model, filled, template: shown, warps: await findWarps(job, model, filled, landmarks) };
  };
  const noteUnsettled = (converged: boolean): void => {
    if (!converged)
      job.note(
        `The template still moved after ${iterations} iterations. Smooth noisy curves first, or raise iterations.`,
      );
  };
  if (method === "landmark") return withTarget(await columnMeans(job, readLandmarks(job, x, landmarks, training)));

  const points = unitGrid(training.grid);
  if (method !== "elastic") {
    if (template) return withTarget(template);
    const sample = { values: await filled.matrix(job), points, stretches: method === "affine" };
    const mean = await job.part(0, 0.9, () => procrustesMean(job, sample, iterations));
    noteUnsettled(mean.converged);
    return withTarget(mean.template, mean.template);
  }

  const even = evenGrid(0, 1, points.length);
  if (template) {
    const { values } = await elasticSample(job, job.own(curvesOn(job.caller, training, template, null)));
    return withTarget(await rootSlopesOf(job, values.values as Float64Array, even));
  }
  const sample = await elasticSample(job, filled);
  const { roots, converged } = await job.part(0, 0.9, () => karcherMean(job, sample, { lambda, iterations }));
  noteUnsettled(converged);
  const plain = await job.part(0.9, 1, () => warpsTo(job, sample, roots, lambda));
  const model = { training, method, lambda, target: roots, centring: await centringOf(job, plain, even) };
  const level = total(await meanRow(job, sample.values)) / even.length;
  const centred = await readAt(job, asRow(fromRootSlopes(roots, level)), even, await centringOnGrid(job, model));
  return { model, filled, warps: await placeElastic(job, model, plain), template: centred.values as Float64Array };
}

async function readTemplate(job: Job, template: Curves, training: TrainingGrid): Promise<Float64Array> {
  expectOneChannel(job.caller, "template", template);
  if (template.length > 1) {
    const problem = `template must be one curve, got ${template.length}; choose one with take([row])`;
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  }
  return new Float64Array(
    await (await onTrainingGrid(job, template, training, { areNew: true })).dense(job, "float64"),
  );
}

/** The warps of curves that lie on the training grid without gaps, in its units. Affine ones may lead outside it. */
export async function findWarps(job: Job, model: WarpModel, filled: Curves, landmarks?: unknown): Promise<HostMatrix> {
  const { training, method, target, lambda } = model;
  if (method === "landmark")
    return landmarkWarps(
      job,
      readLandmarks(job, filled, landmarks, training, target.length - 2),
      target,
      training.grid,
    );
  if (method === "elastic")
    return placeElastic(job, model, await warpsTo(job, await elasticSample(job, filled), target, lambda));
  const sample = { values: await filled.matrix(job), points: unitGrid(training.grid), stretches: method === "affine" };
  return inGridUnits(job, await affineWarpsTo(job, sample, target), training.grid);
}

async function centringOnGrid(job: Job, { training: { grid }, centring }: WarpModel): Promise<Float64Array> {
  if (!centring) return unitGrid(grid);
  return (await readAt(job, asRow(centring), evenGrid(0, 1, grid.length), unitGrid(grid))).values as Float64Array;
}

async function placeElastic(job: Job, model: WarpModel, warps: HostMatrix): Promise<HostMatrix> {
  const { grid } = model.training;
  return inGridUnits(
    job,
    await readAt(job, warps, evenGrid(0, 1, grid.length), await centringOnGrid(job, model)),
    grid,
  );
}

async function inGridUnits(job: Job, warps: HostMatrix, grid: Float64Array): Promise<HostMatrix> {
  const [first, span] = [grid[0], grid[grid.length - 1] - grid[0]];
  const a = await arithmetic(quietly(job), { operation: "*", a: warps, b: asRow(Float64Array.of(span)) });
  return arithmetic(quietly(job), { operation: "+", a, b: asRow(Float64Array.of(first)) });
}

/** Warps that stop at the ends of the grid, so that aligned curves hold their end values. */
export async function heldAtEnds(job: Job, warps: HostMatrix, grid: Float64Array): Promise<Float64Array> {
  const ends = Float64Array.of(grid[0], grid[grid.length - 1]);
  return (await readAt(job, await repeatRow(job, ends, warps.rows), ends, warps)).values as Float64Array;
}
