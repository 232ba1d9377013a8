import { maxIndex } from "d3-array";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import { dot } from "../../../kernels/solve/gram-schmidt.js";
import { Job } from "../../core/job.js";
import type { Random } from "../../core/random.js";
import { Curves } from "../../curves/curves.js";
import { total } from "../../linalg/vectors.js";
import { sizesOf } from "./clustering.js";

/** What Lloyd's iteration needs of a sample under a metric. Centres are rows of values on the training grid. */
export interface Geometry {
  /** Each curve's nearest centre, and unless they are declined, the distances. */
  assign(centers: Float64Array, withDistances?: boolean): Promise<Nearest>;
  /** The centres of these clusters, none of which is empty. `before` are those that they were assigned to. */
  average(clusters: Int32Array, before: Float64Array): Promise<Float64Array>;
}

export interface Partition {
  centers: Float64Array;
  clusters: Int32Array;
  inertia: number;
  iterations: number;
  converged: boolean;
}

export async function rowValues(job: Job, filled: Curves, rows: ArrayLike<number>): Promise<Float64Array> {
  return job.scope(async () => new Float64Array(await job.own(filled.take(rows)).dense(job, "float64")));
}

/** k-means++ (Arthur and Vassilvitskii, 2007): each centre is a curve, drawn by its squared distance from the others. */
export async function seedCenters(
  job: Job,
  geometry: Pick<Geometry, "assign">,
  filled: Curves,
  k: number,
  random: Random,
): Promise<Float64Array> {
  const rows = [random.below(filled.length)];
  const squares = new Float64Array(filled.length).fill(Infinity);
  while (rows.length < k) {
    const { distances } = await geometry.assign(await rowValues(job, filled, rows.slice(-1)));
    for (let i = 0; i < squares.length; i++) squares[i] = Math.min(squares[i], distances[i] ** 2);
    let left = random.uniform() * total(squares);
    rows.push(
      Math.max(
        0,
        squares.findIndex((square) => (left -= square) < 0),
      ),
    );
  }
  return rowValues(job, filled, rows);
}

/** Lloyd (1982). It ends on an assignment, so that each curve is in the cluster of its nearest centre. */
export async function lloyd(
  job: Job,
  geometry: Geometry,
  start: Float64Array,
  k: number,
  most: number,
): Promise<Partition> {
  let centers = start;
  let { rows: clusters } = await geometry.assign(centers, false);
  let [iterations, converged] = [0, false];
  while (!converged && iterations < most) {
    const assigned = clusters;
    const averaged = sizesOf(clusters, k).includes(0) ? fillEmpty(await geometry.assign(centers), k) : clusters;
    centers = await geometry.average(averaged, centers);
    clusters = (await geometry.assign(centers, false)).rows;
    // Where copies are all that could fill an empty cluster, they return to where they were.
    converged = sameClusters(clusters, averaged) || sameClusters(clusters, assigned);
    await job.checkpoint(++iterations / most);
  }
  const { distances } = await geometry.assign(centers);
  return { centers, clusters, inertia: dot(distances, distances), iterations, converged };
}

function sameClusters(a: Int32Array, b: Int32Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** An empty cluster takes the farthest curve that is not alone in its own. */
function fillEmpty({ rows: clusters, distances }: Nearest, k: number): Int32Array {
  const sizes = sizesOf(clusters, k);
  for (let empty = sizes.indexOf(0); empty >= 0; empty = sizes.indexOf(0)) {
    const row = maxIndex(distances, (distance, i) => (sizes[clusters[i]] > 1 ? distance : -1));
    sizes[clusters[row]]--;
    sizes[(clusters[row] = empty)]++;
  }
  return clusters;
}
