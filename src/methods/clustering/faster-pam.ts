import { minIndex } from "d3-array";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { Job } from "../../core/job.js";
import { rowsOf, total } from "../../linalg/vectors.js";
import { tooFewDistinct } from "./clustering.js";

// FasterPAM (Schubert and Rousseeuw, 2021). Row `i` of the distances holds those from curve `i` to each possible medoid.

/** For each curve: which medoid is nearest, how far it is, and how far the next. */
interface Assignment {
  clusters: Int32Array;
  nearest: Float64Array;
  second: Float64Array;
}

/** A swap must gain more than this share of the cost, which rounding could. */
const LEAST_GAIN = 1e-12;

function assign(to: Float64Array[], medoids: number[]): Assignment {
  const n = to.length;
  const [clusters, nearest] = [new Int32Array(n), new Float64Array(n).fill(Infinity)];
  const second = nearest.slice();
  medoids.forEach((medoid, cluster) => {
    const distances = to[medoid];
    for (let i = 0; i < n; i++) {
      second[i] = Math.min(second[i], Math.max(nearest[i], distances[i]));
      if (distances[i] < nearest[i]) [clusters[i], nearest[i]] = [cluster, distances[i]];
    }
  });
  return { clusters, nearest, second };
}

/** PAM's greedy start: each medoid in turn is the one that lowers the cost most. */
async function greedyStart(job: Job, to: Float64Array[], k: number): Promise<number[]> {
  const n = to.length;
  const medoids: number[] = [];
  const costs = new Float64Array(n);
  while (medoids.length < k) {
    const { nearest } = assign(to, medoids);
    if (nearest.every((distance) => distance === 0)) throw tooFewDistinct(job, k, medoids.length);
    await inBlocks(quietly(job), n, 2 * n, (first, end) => {
      for (let candidate = first; candidate < end; candidate++) {
        const distances = to[candidate];
        let cost = 0;
        for (let i = 0; i < n; i++) cost += Math.min(nearest[i], distances[i]);
        costs[candidate] = cost;
      }
    });
    medoids.push(minIndex(costs));
  }
  return medoids;
}

/** Medoids that no single swap improves. It overwrites the distances. */
export async function fasterPam(
  job: Job,
  distances: Float64Array,
  k: number,
): Promise<Assignment & { medoids: number[] }> {
  const n = Math.sqrt(distances.length);
  const to = rowsOf(distances, n);
  await inBlocks(quietly(job), n, 8 * n, (first, end) => {
    for (let i = first; i < end; i++) for (let j = 0; j < i; j++) [to[i][j], to[j][i]] = [to[j][i], to[i][j]];
  });
  const medoids = await greedyStart(job, to, k);
  let current = assign(to, medoids);
  let leastGain = LEAST_GAIN * total(current.nearest);
  const changes = new Float64Array(k);
  for (let hasSwapped = k > 1; hasSwapped;) {
    hasSwapped = false;
    await inBlocks(quietly(job), n, 4 * n, (first, end) => {
      for (let candidate = first; candidate < end; candidate++) {
        const [{ clusters, nearest, second }, own] = [current, to[candidate]];
        // What the candidate gains whichever medoid leaves, and what the leaving of each then costs.
        let gain = 0;
        changes.fill(0);
        for (let i = 0; i < n; i++) {
          if (own[i] < nearest[i]) gain += nearest[i] - own[i];
          else changes[clusters[i]] += Math.min(own[i], second[i]) - nearest[i];
        }
        const leaving = minIndex(changes);
        if (gain - changes[leaving] <= leastGain) continue;
        medoids[leaving] = candidate;
        current = assign(to, medoids);
        leastGain = LEAST_GAIN * total(current.nearest);
        hasSwapped = true;
      }
    });
  }
  return { ...current, medoids };
}
