import { range } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { Job } from "../../core/job.js";
import { isList, show } from "../../core/options.js";
import { inParts } from "../../core/parts.js";
import { seededRandom } from "../../core/random.js";
import { Curves } from "../../curves/curves.js";
import { SEED, type ParameterTable } from "../../estimator/parameters.js";
import {
  CHANNEL_WEIGHTS,
  onTrainingGrid,
  type ChannelOptions,
  type TrainingGrid,
} from "../../estimator/training-grid.js";
import { rowsOf, stack } from "../../linalg/vectors.js";
import { readMetric } from "../distance/comparison.js";
import type { Metric } from "../distance/metric.js";
import { CLUSTER_COUNT, renumber, sizesOf, tooFewDistinct } from "./clustering.js";
import {
  assignExactly,
  assignInFloat32,
  barycentres,
  karcherMeans,
  runningMeans,
  type ClusterSample,
} from "./geometries.js";
import { lloyd, rowValues, seedCenters, type Geometry, type Partition } from "./lloyd.js";

/** How k-means is fitted. */
export interface KmeansParameters extends ChannelOptions {
  /** The number of clusters. Default: as many as `initial` has, or else 2. */
  k?: number;
  /** `"l2"` (the default), `"dtw"` with barycentres, or `"amplitude"` with Karcher means; each with its options. */
  metric?: Metric;
  /** The first centres: row numbers, or curves. Default: drawn by k-means++. */
  initial?: ArrayLike<number> | Curves;
  /** How many draws of k-means++ to start from; the least inertia wins. Default 10. */
  restarts?: number;
  /** The most iterations of one start. Default 300. */
  iterations?: number;
  /** A whole number that fixes the draws. Default 0. */
  seed?: number;
}

export interface KmeansState extends Partition {
  training: TrainingGrid;
  metric: Metric;
  sizes: number[];
}

export function metricName(metric: Metric): unknown {
  return typeof metric === "object" ? metric.name : metric;
}

export function hasCenters(metric: Metric): boolean {
  return ["l2", "dtw", "amplitude"].includes(metricName(metric) as string);
}

export const KMEANS_PARAMETERS: ParameterTable<KmeansParameters> = {
  k: { ...CLUSTER_COUNT, default: undefined },
  metric: {
    type: "other",
    default: "l2",
    help: "How two curves are compared: l2, dtw or amplitude",
    read(value, caller) {
      const metric = readMetric(value, caller);
      if (hasCenters(metric)) return metric;
      const problem = `metric must be "l2", "dtw" or "amplitude", which have a mean, got ${show(metricName(metric))}`;
      throw new TensorFdaError("INVALID_OPTION", caller, `${problem}; fitKmedoids takes any`);
    },
  },
  initial: {
    type: "other",
    list: true,
    help: "The row numbers of the first centres; by default they are drawn by k-means++",
  },
  restarts: { type: "integer", min: 1, default: 10, help: "How many draws of k-means++ to start from" },
  iterations: { type: "integer", min: 1, default: 300, help: "The most iterations of one start" },
  seed: SEED,
  channelWeights: CHANNEL_WEIGHTS,
};

export async function clusterSample(
  job: Job,
  x: Curves,
  metric: Metric,
  training: TrainingGrid,
): Promise<ClusterSample> {
  if (training.grid.length < 2 && metricName(metric) !== "dtw")
    throw new TensorFdaError("INVALID_GRID", job.caller, "it needs curves of at least 2 points, got 1");
  const isWarped = metricName(metric) === "dtw";
  return { x, metric, training, filled: await onTrainingGrid(job, x, training, { isQuiet: isWarped }) };
}

/** The centres that `initial` names. */
export async function readInitial(
  job: Job,
  { filled, training }: ClusterSample,
  { initial, k }: KmeansParameters,
): Promise<Float64Array | undefined> {
  if (initial === undefined) return undefined;
  const refuse = (problem: string): TensorFdaError => new TensorFdaError("INVALID_OPTION", job.caller, problem);
  const isRow = (row: number): boolean => Number.isInteger(row) && row >= 0 && row < filled.length;
  if (!(initial instanceof Curves) && !(isList(initial) && initial.length > 0 && Array.from(initial).every(isRow)))
    throw refuse(`initial must be curves, or row numbers from 0 to ${filled.length - 1}, got ${show(initial)}`);
  if (initial.length !== (k ?? initial.length)) throw refuse(`k is ${k}, but initial has ${initial.length} centres`);
  if (!(initial instanceof Curves)) return rowValues(job, filled, initial);
  return new Float64Array(await (await onTrainingGrid(job, initial, training, { areNew: true })).dense(job, "float64"));
}

/** Float32 is given up where its rounding error exceeds this share of a typical distance to the centre. */
const MOST_ROUNDING = 1e-4;

/** The best of all starts. */
export async function partitionSample(
  job: Job,
  sample: ClusterSample,
  parameters: KmeansParameters,
): Promise<Partition> {
  const { filled, training, metric } = sample;
  const { restarts = 10, iterations = 300, seed = 0 } = parameters;
  const initial = await readInitial(job, sample, parameters);
  const k = initial ? initial.length / training.grid.length : (parameters.k ?? 2);
  if (k > filled.length) throw tooFewDistinct(job, k);

  const bestOf = async (geometry: Geometry): Promise<Partition> => {
    if (initial) return lloyd(job, geometry, initial, k, iterations);
    const random = seededRandom(seed);
    let best: Partition | undefined;
    await inParts(job, range(restarts), async () => {
      const found = await lloyd(job, geometry, await seedCenters(job, geometry, filled, k, random), k, iterations);
      if (!best || found.inertia < best.inertia) best = found;
    });
    return inOrderOfAppearance(best as Partition, k);
  };
  const exactly = async (average: Geometry["average"]): Promise<Partition> =>
    bestOf({ assign: (centers) => assignExactly(job, sample, centers), average });
  const underL2 = async (): Promise<Partition> => {
    const { assign, error } = await assignInFloat32(job, sample);
    const found = await bestOf({ assign, average: await runningMeans(job, filled) });
    const isAccurate = error <= MOST_ROUNDING * Math.sqrt(found.inertia / filled.length);
    return isAccurate ? found : exactly(await runningMeans(job, filled));
  };

  const name = metricName(metric);
  const found = await (name === "l2"
    ? underL2()
    : exactly(name === "dtw" ? await barycentres(job, sample) : karcherMeans(job, sample)));
  return checked(job, found, k);
}

export function checked(job: Job, found: Partition, k: number): Partition {
  if (found.converged && sizesOf(found.clusters, k).includes(0)) throw tooFewDistinct(job, k);
  if (!found.converged)
    job.note(
      `Curves still changed clusters after ${found.iterations} iterations. Raise iterations to let them settle.`,
    );
  return found;
}

/** Numbers the clusters in order of first appearance. */
export function inOrderOfAppearance(found: Partition, k: number): Partition {
  const { clusters, order } = renumber(found.clusters, k);
  const centers = rowsOf(found.centers, found.centers.length / k);
  return { ...found, clusters, centers: stack(order.map((old) => centers[old])) };
}
