import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import type { Job } from "../../core/job.js";
import type { ReferenceSet } from "../distance/reference-set.js";
import type { Label } from "../../estimator/labels.js";
import { MeanVoter, type Voter } from "./votes.js";

/** How well one number of neighbours predicts each training curve from the others. */
export interface KScore {
  /** The number of neighbours. */
  k: number;
  /** The share of wrong labels; for regression, the root mean squared error. */
  error: number;
}

export function expectOthers(caller: string, k: number, count: number): void {
  if (k < count) return;
  const problem = `k is ${k}, but leaving one of ${count} training curves out leaves ${count - 1}; lower k`;
  throw new TensorFdaError("INVALID_OPTION", caller, problem);
}

/** Each training curve's `k` nearest among the others, from one search. */
export async function nearestOthers(job: Job, references: ReferenceSet, k: number): Promise<Nearest> {
  const n = references.length;
  expectOthers(job.caller, k, n);
  const found = await references.nearest(job, references.curves, k + 1);
  const others = { rows: new Int32Array(n * k), distances: new Float64Array(n * k) };
  await inBlocks(quietly(job), n, k, (from, to) => {
    for (let row = from; row < to; row++) {
      // A curve need not be first in its own list, or in it at all: earlier copies of it come before it.
      for (let source = row * (k + 1), target = row * k; target < (row + 1) * k; source++) {
        if (found.rows[source] === row) continue;
        others.rows[target] = found.rows[source];
        others.distances[target++] = found.distances[source];
      }
    }
  });
  return others;
}

/** The error of the first `k` of each curve's `listed` nearest others. */
export async function leaveOneOutError(
  job: Job,
  voter: Voter<Label>,
  others: Nearest,
  { k, listed }: { k: number; listed: number },
): Promise<number> {
  const n = others.rows.length / listed;
  const numeric = voter instanceof MeanVoter;
  let sum = 0;
  await inBlocks(quietly(job), n, 8 * k, (from, to) => {
    for (let row = from; row < to; row++) {
      const [predicted, truth] = [voter.predict(others, row * listed, k), voter.labelOf(row)];
      sum += numeric ? (Number(predicted) - Number(truth)) ** 2 : Number(predicted !== truth);
    }
  });
  return numeric ? Math.sqrt(sum / n) : sum / n;
}

/** Scores increasing numbers of neighbours from a single search for the largest. */
export async function scoreCounts(
  job: Job,
  references: ReferenceSet,
  voter: Voter<Label>,
  counts: readonly number[],
): Promise<KScore[]> {
  const listed = counts[counts.length - 1];
  const others = await nearestOthers(job, references, listed);
  const scores: KScore[] = [];
  for (const k of counts) scores.push({ k, error: await leaveOneOutError(job, voter, others, { k, listed }) });
  return scores;
}
