import { minIndex } from "d3-array";
import { elasticWarps } from "../../../kernels/align/warp/index.js";
import { standardize } from "../../../kernels/map/standardize/index.js";
import { widen } from "../../../kernels/map/widen/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { transformRows } from "../../../kernels/rows/transform/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { upload } from "../../../kernels/runtime/transfer.js";
import { Job } from "../../core/job.js";
import { roundingError } from "../../core/rounding.js";
import { Curves } from "../../curves/curves.js";
import { evenGrid, isEvenGrid } from "../../curves/grid.js";
import { roundingErrors } from "../../curves/rounding.js";
import { largestMagnitude } from "../../curves/scaling.js";
import { total } from "../../linalg/vectors.js";
import { asRow, inverseRows, meanRow, readAt, relativeChange, repeatRow, unitGrid } from "./rows.js";

// Elastic alignment of Srivastava et al. (2011). Curves and warps lie on an even grid over [0, 1].

/** Of the template's square-root slopes from one iteration to the next, as in fdasrvf. */
const SETTLED = 0.01;

/** A sample without gaps on an even grid, with its square-root slopes. */
export interface ElasticSample {
  values: HostMatrix;
  /** How far rounding may have moved each row. */
  errors: Float64Array;
  points: Float64Array;
}

export async function elasticSample(job: Job, x: Curves): Promise<ElasticSample> {
  const points = evenGrid(0, 1, x.points.length);
  const own = await x.matrix(job);
  const values = isEvenGrid(x.points) ? own : await readAt(job, own, unitGrid(x.points), points);
  return { values, errors: await roundingErrors(job, x), points };
}

/** The square-root slopes of one curve. */
export async function rootSlopesOf(job: Job, values: Float64Array, points: Float64Array): Promise<Float64Array> {
  const errors = Float64Array.of(roundingError(largestMagnitude(values)));
  return meanRootSlopes(job, { values: asRow(values), errors, points });
}

async function meanRootSlopes(job: Job, { values: x, errors, points }: ElasticSample): Promise<Float64Array> {
  const { values } = await transformRows(quietly(job), { x, errors, points, steps: ["rootSlopes"] });
  return meanRow(job, values as HostMatrix);
}

/** The curve that has these square-root slopes, and this mean value. */
export function fromRootSlopes(roots: Float64Array, level: number): Float64Array {
  let sum = 0;
  const slopes = roots.map((root) => root * Math.abs(root));
  const rises = slopes.map((slope, j) => (sum += j && (slopes[j - 1] + slope) / (2 * (roots.length - 1))));
  const mean = total(rises) / rises.length;
  return rises.map((rise) => level + rise - mean);
}

/** The warps that bring each curve nearest to a template, given by its square-root slopes. */
export async function warpsTo(
  job: Job,
  sample: ElasticSample,
  roots: Float64Array,
  lambda: number,
): Promise<HostMatrix> {
  const { values, errors, points } = sample;
  const size = largestMagnitude(roots);
  // Every warp fits a flat template equally well.
  if (size === 0) return repeatRow(job, points, values.rows);
  const frame = { shifts: points.map(() => 0), factors: points.map(() => 1 / size) };
  const { values: y } = await transformRows(quietly(job), { x: values, errors, points, frame, steps: ["rootSlopes"] });
  const { warps } = await elasticWarps(job, {
    x: upload(job, new Float32Array(roots.map((root) => root / size)), [1, points.length]),
    y,
    pairs: new Int32Array(2 * values.rows).map((_, at) => (at % 2 ? at >> 1 : 0)),
    recurrence: { kind: "elastic", lambda: Math.min(1e18, lambda / size ** 2), amplitudeWeight: 1, phaseWeight: 0 },
  });
  return widen(quietly(job), { x: warps });
}

/** The warp after which these have the identity as their mean. */
export async function centringOf(job: Job, warps: HostMatrix, points: Float64Array): Promise<Float64Array> {
  return (await inverseRows(job, asRow(await meanRow(job, warps)), points)).values as Float64Array;
}

/** The square-root slopes of the Karcher mean. Without a `start`, it begins at the curve nearest the plain mean. */
export async function karcherMean(
  job: Job,
  sample: ElasticSample,
  { lambda, iterations, start }: { lambda: number; iterations: number; start?: Float64Array },
): Promise<{ roots: Float64Array; converged: boolean }> {
  const { values, points } = sample;
  let roots = start ?? (await job.scope(() => mostCentral(job, sample)));
  for (let iteration = 0; iteration < iterations; iteration++) {
    const before = roots;
    roots = await job.scope(async () => {
      const span = [iteration / iterations, (iteration + 1) / iterations] as const;
      const warps = await job.part(...span, () => warpsTo(job, sample, before, lambda));
      const centred = await readAt(job, warps, points, await centringOf(job, warps, points));
      return meanRootSlopes(job, { ...sample, values: await readAt(job, values, points, centred) });
    });
    if (relativeChange(roots, before) < SETTLED) return { roots, converged: true };
  }
  return { roots, converged: false };
}

async function mostCentral(job: Job, { values, errors, points }: ElasticSample): Promise<Float64Array> {
  const x = (await transformRows(quietly(job), { x: values, errors, points, steps: ["rootSlopes"] }))
    .values as HostMatrix;
  const squares = await standardize(quietly(job), { x, centers: await meanRow(job, x), squared: true });
  const { meanX: distances } = await moments(quietly(job), { x: squares, axis: "rows" });
  const row = minIndex(distances);
  return new Float64Array(x.peek().subarray(row * x.columns, (row + 1) * x.columns));
}
