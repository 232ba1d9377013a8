import { standardize } from "../../../kernels/map/standardize/index.js";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { Job } from "../../core/job.js";
import type { TrainingGrid } from "../../estimator/training-grid.js";
import { total } from "../../linalg/vectors.js";
import { meanRow } from "../alignment/rows.js";
import { sizesOf } from "./clustering.js";
import { assignExactly, runningMeans, squaredNormWeights, type ClusterSample } from "./geometries.js";

/** What k-means under `l2` needs of curves that it no longer holds. It is plain data, and survives JSON. */
export interface ClusterSums {
  sizes: number[];
  /** One row a cluster. That of an empty one is the centre that it was given. */
  means: number[];
  /** Of the squared distances to these means. */
  inertia: number;
}

/** Sums the curves by their nearest centre. */
export async function sumClusters(
  job: Job,
  sample: ClusterSample,
  centers: Float64Array,
): Promise<{ sums: ClusterSums; nearest: Nearest }> {
  const m = sample.training.grid.length;
  const nearest = await assignExactly(job, sample, centers);
  const sizes = sizesOf(nearest.rows, centers.length / m);
  const averaged = await (await runningMeans(job, sample.filled))(nearest.rows, centers);
  const means = averaged.map((mean, at) => (sizes[Math.floor(at / m)] > 0 ? mean : centers[at]));
  const factors = squaredNormWeights(sample.training).map(Math.sqrt);
  const x = await sample.filled.matrix(job);
  const squares = await standardize(quietly(job), { x, centers: means, groups: nearest.rows, factors, squared: true });
  const inertia = total(await meanRow(job, squares)) * x.rows;
  return { sums: { sizes, means: Array.from(means), inertia }, nearest };
}

/** The update of Chan, Golub and LeVeque (1983). */
export function addSums(training: TrainingGrid, a: ClusterSums, b: ClusterSums): ClusterSums {
  const weights = squaredNormWeights(training);
  const sizes = a.sizes.map((size, cluster) => size + b.sizes[cluster]);
  let inertia = a.inertia + b.inertia;
  const means = a.means.map((mean, at) => {
    const cluster = Math.floor(at / weights.length);
    const [share, gap] = [b.sizes[cluster] / (sizes[cluster] || 1), b.means[at] - mean];
    inertia += a.sizes[cluster] * share * weights[at % weights.length] * gap ** 2;
    return mean + share * gap;
  });
  return { sizes, means, inertia };
}
