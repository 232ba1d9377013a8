import { greatest } from "d3-array";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { dot } from "../../../kernels/solve/gram-schmidt.js";
import { Job } from "../../core/job.js";
import { seededRandom } from "../../core/random.js";
import { roundingError } from "../../core/rounding.js";
import { Curves, expectCurves } from "../../curves/curves.js";
import { sameGrid } from "../../curves/grid.js";
import { largestMagnitude } from "../../curves/scaling.js";
import { curvesOn, learnTrainingGrid, type GridAxis, type TrainingGrid } from "../../estimator/training-grid.js";
import { rowsOf, stack, total } from "../../linalg/vectors.js";
import { addSums, sumClusters, type ClusterSums } from "./cluster-sums.js";
import { sizesOf, tooFewDistinct } from "./clustering.js";
import { assignExactly } from "./geometries.js";
import { rowValues, seedCenters } from "./lloyd.js";
import {
  checked,
  clusterSample,
  inOrderOfAppearance,
  metricName,
  partitionSample,
  readInitial,
  type KmeansParameters,
  type KmeansState,
} from "./partition.js";

// Lloyd's iteration over shards: a round is one assignment. A model that needs another has no clusters yet.

/** What a round needs of one shard. It is plain data, and survives JSON. */
export interface Shard {
  axis: Omit<GridAxis, "grid"> & { grid: number[] };
  sums: ClusterSums;
  clusters: number[];
  /** About the centres that the round began with. */
  inertia: number;
  farthest: { distance: number; cluster: number; values: number[] };
}

/** The first round sums each shard into this many small clusters for each that is asked for. */
const OVERSAMPLING = 4;
/** Their means then stand for about this many curves, in proportion to their sizes. */
const STAND_INS = 2000;

export async function shardOf(
  job: Job,
  x: Curves,
  parameters: KmeansParameters,
  previous?: KmeansState,
): Promise<Shard> {
  const { metric = "l2", initial, k = 2, seed = 0 } = parameters;
  expectCurves(job.caller, "x", x);
  if (metricName(metric) !== "l2" || (initial && !(initial instanceof Curves))) {
    const problem = "k-means over shards takes only the metric l2, and initial only as curves";
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  }
  const training = previous?.training ?? (await learnTrainingGrid(job, x));
  const sample = await clusterSample(job, x, metric, training);
  const assign = (given: Float64Array): Promise<Nearest> => assignExactly(job, sample, given);
  const centers =
    previous?.centers ??
    (await readInitial(job, sample, parameters)) ??
    (await seedCenters(job, { assign }, sample.filled, Math.min(x.length, OVERSAMPLING * k), seededRandom(seed)));
  const { sums, nearest } = await sumClusters(job, sample, centers);
  const { rows, distances } = nearest;
  const row = distances.indexOf(largestMagnitude(distances));
  const values = Array.from(await rowValues(job, sample.filled, [row]));
  return {
    axis: { gridType: training.gridType, domain: training.domain, grid: Array.from(training.grid) },
    sums,
    clusters: Array.from(rows),
    inertia: dot(distances, distances),
    farthest: { distance: distances[row], cluster: rows[row], values },
  };
}

export async function mergeShards(
  job: Job,
  shards: readonly Shard[],
  parameters: KmeansParameters,
  previous?: KmeansState,
): Promise<KmeansState> {
  const training = { ...shards[0].axis, grid: new Float64Array(shards[0].axis.grid) };
  const m = training.grid.length;
  const other = shards.findIndex(({ axis }) => !sameGrid(new Float64Array(axis.grid), training.grid));
  if (other >= 0)
    throw new TensorFdaError("INVALID_GRID", job.caller, `shard ${other} is on another grid than the first`);
  const open = (centers: Float64Array, iterations: number): KmeansState => ({
    ...{ training, metric: "l2", centers, iterations, inertia: 0, converged: false },
    clusters: new Int32Array(),
    sizes: new Array<number>(centers.length / m).fill(0),
  });
  if (!previous && !parameters.initial) return open(await firstCenters(job, training, shards, parameters), 0);

  const sums = shards.map((shard) => shard.sums).reduce((a, b) => addSums(training, a, b));
  const means = withEmptyFilled(job, sums, shards);
  if (!previous) return open(means, 1);
  const { centers, iterations } = previous;
  const least = roundingError(largestMagnitude(centers));
  const converged = iterations > 0 && means.every((mean, at) => Math.abs(mean - centers[at]) <= least);
  if (!converged && iterations < (parameters.iterations ?? 300)) return open(means, iterations + 1);

  const k = sums.sizes.length;
  const clusters = new Int32Array(stack(shards.map((shard) => shard.clusters)));
  const last = checked(
    job,
    { centers, clusters, iterations, converged, inertia: total(shards.map(({ inertia }) => inertia)) },
    k,
  );
  const found = parameters.initial ? last : inOrderOfAppearance(last, k);
  return { ...previous, ...found, sizes: sizesOf(found.clusters, k) };
}

async function firstCenters(
  job: Job,
  training: TrainingGrid,
  shards: readonly Shard[],
  parameters: KmeansParameters,
): Promise<Float64Array> {
  const count = total(shards.map(({ clusters }) => clusters.length));
  const rows = shards.flatMap(({ sums: { means, sizes } }) =>
    rowsOf(new Float64Array(means), training.grid.length).flatMap((mean, cluster) =>
      new Array<Float64Array>(Math.ceil(sizes[cluster] * Math.min(1, STAND_INS / count))).fill(mean),
    ),
  );
  const sample = await clusterSample(job, job.own(curvesOn(job.caller, training, stack(rows), null)), "l2", training);
  return (await partitionSample(job, sample, { ...parameters, iterations: undefined })).centers;
}

/** The first empty cluster takes the farthest curve; any others wait for later rounds. */
function withEmptyFilled(job: Job, { sizes, means: given }: ClusterSums, shards: readonly Shard[]): Float64Array {
  const means = new Float64Array(given);
  if (!sizes.includes(0)) return means;
  const candidates = shards.map(({ farthest }) => farthest);
  const { distance, cluster, values } = greatest(candidates, (curve) => curve.distance) as Shard["farthest"];
  if (distance <= roundingError(largestMagnitude(means)) * values.length) throw tooFewDistinct(job, sizes.length);
  const rows = rowsOf(means, values.length);
  if (sizes[cluster] > 1)
    rows[cluster].set(rows[cluster].map((mean, j) => mean + (mean - values[j]) / (sizes[cluster] - 1)));
  rows[sizes.indexOf(0)].set(values);
  return means;
}
