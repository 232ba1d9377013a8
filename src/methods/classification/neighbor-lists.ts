import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import type { Neighbors, NeighborSearch } from "../../estimator/neighbors.js";
import { isLabel, type Label, sortedClasses } from "../../estimator/labels.js";
import { ClassVoter, MeanVoter, type Voter, WEIGHTINGS } from "./votes.js";

/** Neighbours from several shards, with what one model on all the training curves would predict. */
export interface MergedNeighbors<L extends Label = Label> extends Neighbors<L> {
  /** One label a new curve. */
  predictions: L[];
  /** Vote shares, in the order of `search.classes`; absent for regression. */
  probabilities?: number[][];
}

const CALLER = "mergeNeighbors";

/** Each shard rounds in its own way, so equal distances from two of them may differ by this share. */
const TIED = 2e-6;

/**
 * Joins the neighbours that models on separate shards of a training sample found for the same new curves. Give the
 * lists in the order of the shards: rows count on from one shard to the next. The result can be merged again.
 */
export function mergeNeighbors<L extends Label>(lists: readonly Neighbors<L>[]): MergedNeighbors<L> {
  return mergeNeighborLists(lists);
}

/** `least` asks for more neighbours than any one shard has curves. */
export function mergeNeighborLists<L extends Label>(lists: readonly Neighbors<L>[], least = 1): MergedNeighbors<L> {
  if (!Array.isArray(lists as unknown) || lists.length === 0) {
    const problem = `lists must be an array of at least one result of neighbors(), got ${show(lists)}`;
    throw new TensorFdaError("INVALID_INPUT", CALLER, problem);
  }
  lists.forEach(expectList);
  const search = mergeSearches(lists, least);
  const merged: MergedNeighbors<L> = { rows: [], ids: [], distances: [], labels: [], search, predictions: [] };
  for (let query = 0; query < lists[0].rows.length; query++) mergeQuery(lists, query, merged);
  vote(merged);
  return merged;
}

function mergeQuery<L extends Label>(lists: readonly Neighbors<L>[], query: number, merged: Neighbors<L>): void {
  let firstRow = 0;
  const queues = lists.map(({ rows, ids, distances, labels, search }) => {
    const offset = firstRow;
    firstRow += search.count;
    return rows[query].map((row, rank) => ({
      row: offset + row,
      id: search.hasIds ? ids[query][rank] : offset + row,
      // JSON writes an infinite distance as null.
      distance: distances[query][rank] ?? Infinity,
      label: labels[query][rank],
    }));
  });
  const nearest = Array.from({ length: merged.search.k }, () => {
    const least = queues.reduce((smallest, queue) => Math.min(smallest, queue[0]?.distance ?? Infinity), Infinity);
    const earliest = queues.findIndex((queue) => queue[0]?.distance <= least + TIED * Math.abs(least));
    return queues[earliest].splice(0, 1)[0];
  });
  merged.rows.push(nearest.map(({ row }) => row));
  merged.ids.push(nearest.map(({ id }) => id));
  merged.distances.push(nearest.map(({ distance }) => distance));
  merged.labels.push(nearest.map(({ label }) => label));
}

/** Lets the entries of the lists stand in for training curves. */
function vote<L extends Label>(merged: MergedNeighbors<L>): void {
  const { k, classes, weighting } = merged.search;
  const labels = merged.labels.flat();
  const nearest = { rows: Int32Array.from(labels.keys()), distances: Float64Array.from(merged.distances.flat()) };
  const codeOf = new Map(classes?.map((label, code) => [label, code]));
  const voter = classes
    ? new ClassVoter({ classes, codes: Int32Array.from(labels, (label) => codeOf.get(label) as number) }, weighting)
    : new MeanVoter(Float64Array.from(labels as number[]), weighting);
  merged.predictions = merged.rows.map((_, query) => (voter as Voter<L>).predict(nearest, query * k, k));
  if (voter instanceof ClassVoter) merged.probabilities = merged.rows.map((_, i) => voter.shares(nearest, i * k, k));
}

function mergeSearches<L extends Label>(lists: readonly Neighbors<L>[], least: number): NeighborSearch<L> {
  const searches = lists.map(({ search }) => search);
  const k = searches.reduce((most, search) => Math.max(most, search.k), least);
  const traits = ({ rows, search }: Neighbors<L>): Record<string, unknown> => ({
    "number of new curves": rows.length,
    "metric, preprocessing or training grid": search.fingerprint,
    weighting: search.weighting,
    "type of label": search.classes ? typeof search.classes[0] : "regression",
    // A shard with fewer than k curves lists them all.
    k: search.k === search.count ? k : search.k,
  });
  const first = traits(lists[0]);
  lists.forEach((list, index) => {
    if (list.search.fingerprint === null && lists.length > 1) {
      const problem = `lists[${index}] used a metric that is learnt from its own shard, so its distances cannot be compared with the others'; choose another metric`;
      throw new TensorFdaError("INVALID_INPUT", CALLER, problem);
    }
    for (const [name, value] of Object.entries(traits(list))) {
      if (value === first[name]) continue;
      const problem = `the ${name} is ${show(value)} in lists[${index}], but ${show(first[name])} in lists[0]; fit and query every shard alike`;
      throw new TensorFdaError("SHAPE_MISMATCH", CALLER, problem);
    }
  });
  return {
    ...searches[0],
    k,
    classes: searches[0].classes && sortedClasses(searches.flatMap(({ classes }) => classes ?? [])),
    count: searches.reduce((sum, { count }) => sum + count, 0),
    hasIds: searches.some(({ hasIds }) => hasIds),
  };
}

/** Lists may have come through JSON from another process. */
function expectList(list: Neighbors, index: number): void {
  const refuse = (part: string): TensorFdaError =>
    new TensorFdaError("INVALID_INPUT", CALLER, `lists[${index}] is not a result of neighbors(): ${part} is malformed`);
  const { k, count, weighting, classes } = list?.search ?? {};
  const sized = Number.isSafeInteger(k) && Number.isSafeInteger(count) && k >= 1 && k <= count;
  const classified = classes === null || (Array.isArray(classes) && classes.every(isLabel));
  if (!sized || !classified || !WEIGHTINGS.includes(weighting)) throw refuse("search");
  const known = new Set<unknown>(classes);
  const checks = {
    rows: (row: unknown) => Number.isInteger(row) && (row as number) >= 0 && (row as number) < count,
    ids: (id: unknown) => typeof id === "string" || typeof id === "number",
    distances: (distance: unknown) => distance === null || (typeof distance === "number" && distance > -Infinity),
    labels: (label: unknown) => (classes ? known.has(label) : Number.isFinite(label)),
  };
  for (const [part, accepts] of Object.entries(checks)) {
    const matrix: unknown = list[part as keyof typeof checks];
    const fits = (row: unknown): boolean => Array.isArray(row) && row.length === k && row.every(accepts);
    if (!Array.isArray(matrix) || matrix.length !== list.rows.length || !matrix.every(fits)) throw refuse(part);
  }
}
