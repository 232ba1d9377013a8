import { match } from "../../../kernels/align/match/index.js";
import type { AssignInput } from "../../../kernels/pairs/assign/contract.js";
import { assign } from "../../../kernels/pairs/assign/index.js";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import { groupSums } from "../../../kernels/reduce/group-sums/index.js";
import type { RowStep } from "../../../kernels/rows/transform/contract.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { Job } from "../../core/job.js";
import { readOptions } from "../../core/options.js";
import { roundingError } from "../../core/rounding.js";
import { Curves } from "../../curves/curves.js";
import { inOwnFrame } from "../../curves/frame.js";
import { largestMagnitude } from "../../curves/scaling.js";
import {
  axesOf,
  channelWeightOfColumns,
  curvesOn,
  quadratureOf,
  type TrainingGrid,
} from "../../estimator/training-grid.js";
import { rowsOf, stack, total } from "../../linalg/vectors.js";
import { elasticSample, fromRootSlopes, karcherMean, rootSlopesOf } from "../alignment/elastic.js";
import { asRow, meanRow, readAt, relativeChange, unitGrid } from "../alignment/rows.js";
import { COMPARISON_OPTIONS, readComparison } from "../distance/comparison.js";
import type { Metric } from "../distance/metric.js";
import { packedChannels } from "../distance/metrics/channel-warping.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { sizesOf } from "./clustering.js";
import type { Geometry } from "./lloyd.js";

/** A sample that is ready for k-means. */
export interface ClusterSample {
  x: Curves;
  /** On the training grid, without gaps, and with any channels side by side. */
  filled: Curves;
  training: TrainingGrid;
  metric: Metric;
}

/** The job owns the result. */
export function centerSet(
  job: Job,
  { training, metric }: Pick<ClusterSample, "training" | "metric">,
  centers: Float64Array,
): Promise<ReferenceSet> {
  const channelWeights = training.channels?.map(({ weight }) => weight);
  const comparison = readComparison(readOptions(job.caller, { metric, channelWeights }, COMPARISON_OPTIONS));
  return ReferenceSet.fit(job, job.own(curvesOn(job.caller, training, centers.slice(), null)), comparison);
}

export function assignExactly(job: Job, sample: ClusterSample, centers: Float64Array): Promise<Nearest> {
  return job.scope(() => job.part(0, 0, async () => (await centerSet(job, sample, centers)).nearest(job, sample.x, 1)));
}

export function squaredNormWeights(training: TrainingGrid): Float64Array {
  const weights = channelWeightOfColumns(training);
  return quadratureOf(training).map((width, j) => width * weights[j]);
}

/** Means in float64. After the first, only the curves that moved are read. */
export async function runningMeans(job: Job, filled: Curves): Promise<Geometry["average"]> {
  const x = filled.exactMatrix(job) ?? (await filled.matrix(job));
  let last: { sums: Float64Array; groups: Int32Array } | undefined;
  return async (groups, before) => {
    const count = before.length / x.columns;
    const change = await groupSums(quietly(job), { x, groups, previous: last?.groups, count });
    last = { sums: change.map((added, at) => added + (last?.sums[at] ?? 0)), groups };
    const sizes = sizesOf(groups, count);
    return last.sums.map((sum, at) => sum / sizes[Math.floor(at / x.columns)]);
  };
}

/** Under `l2` in float32, on values that are uploaded once. `error` is how far rounding typically moves a distance. */
export async function assignInFloat32(
  job: Job,
  { filled, training }: ClusterSample,
): Promise<Pick<Geometry, "assign"> & { error: number }> {
  const roots = squaredNormWeights(training).map(Math.sqrt);
  const heaviest = largestMagnitude(roots);
  const weights = roots.map((root) => root / heaviest);
  const { values, center, scale, sizes } = await inOwnFrame(job, filled, weights);
  const [m, unit] = [weights.length, scale * heaviest];
  const memory: AssignInput["memory"] = {};
  job.own({ dispose: () => memory.bounds?.block.dispose() });
  return {
    error: roundingError(unit * Math.sqrt(m) * largestMagnitude(sizes), "float32"),
    assign: (given, withDistances = true) =>
      job.scope(async () => {
        const centers = Float32Array.from(given, (value, at) => ((value - center[at % m]) / scale) * weights[at % m]);
        const found = await assign(quietly(job), { x: values, centers, memory, withDistances });
        if (withDistances) for (let i = 0; i < found.distances.length; i++) found.distances[i] *= unit;
        return found;
      }),
  };
}

/** The most refinements of a centre between two assignments, and the relative change at which they end. */
const REFINEMENTS = 15;
const SETTLED = 1e-3;

/** DTW barycentre averaging (Petitjean et al., 2011): each point moves to the mean of the values that are matched to it. */
export async function barycentres(job: Job, { x, training, metric }: ClusterSample): Promise<Geometry["average"]> {
  const { window = 1, normalize } = (typeof metric === "object" ? metric : {}) as {
    window?: number;
    normalize?: boolean;
  };
  const factors = axesOf(training).map(({ weight }) => Math.sqrt(weight));
  const steps: RowStep[] = normalize ? ["standardise"] : [];
  const y = await packedChannels(job, x, steps, factors);
  const [width, m] = [y.columns, y.columns / factors.length];
  const refine = async (groups: Int32Array, before: Float64Array): Promise<Float64Array> => {
    const centers = await packedChannels(
      job,
      job.own(curvesOn(job.caller, training, before.slice(), null)),
      steps,
      factors,
    );
    const pairs = new Int32Array(2 * y.rows).map((_, at) => (at % 2 ? at >> 1 : groups[at >> 1]));
    const { matched } = await match(quietly(job), {
      x: centers,
      y,
      pairs,
      channels: factors.length,
      window,
      withPaths: true,
    });
    const sums = await groupSums(quietly(job), { x: matched as HostMatrix, groups, count: centers.rows });
    const means = (row: Float64Array): Float64Array =>
      row.subarray(0, width).map((sum, j) => sum / row[width + (j % m)] / factors[Math.floor(j / m)]);
    return stack(rowsOf(sums, width + m).map(means));
  };
  return async (groups, start) => {
    let centers = start;
    for (let round = 0; round < REFINEMENTS; round++) {
      const before = centers;
      centers = await job.scope(() => refine(groups, before));
      if (relativeChange(centers, before) < SETTLED) break;
    }
    return centers;
  };
}

export function karcherMeans(job: Job, { filled, training: { grid }, metric }: ClusterSample): Geometry["average"] {
  const { lambda = 0 } = (typeof metric === "object" ? metric : {}) as { lambda?: number };
  const meanOf = async (members: number[], before: Float64Array): Promise<Float64Array> => {
    const sample = await elasticSample(job, job.own(filled.take(members)));
    const { points } = sample;
    const even = (await readAt(job, asRow(before), unitGrid(grid), points)).values as Float64Array;
    const start = await rootSlopesOf(job, even, points);
    const { roots } = await karcherMean(job, sample, { lambda, iterations: REFINEMENTS, start });
    const mean = fromRootSlopes(roots, total(await meanRow(job, sample.values)) / points.length);
    return (await readAt(job, asRow(mean), points, unitGrid(grid))).values as Float64Array;
  };
  return async (clusters, before) => {
    const centers = [];
    for (const [cluster, center] of rowsOf(before, grid.length).entries()) {
      const members = [...clusters.keys()].filter((row) => clusters[row] === cluster);
      centers.push(await job.scope(() => job.part(0, 0, () => meanOf(members, center))));
    }
    return stack(centers);
  };
}
