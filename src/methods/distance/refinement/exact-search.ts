import { inBlocks, quietly } from "../../../../kernels/runtime/context.js";
import { takeRows } from "../../../../kernels/map/take-rows/index.js";
import { type Nearest, TopK } from "../../../../kernels/pairs/top-k.js";
import type { Job } from "../../../core/job.js";
import { roundingError } from "../../../core/rounding.js";
import { copyRows } from "../../../curves/mask.js";
import type { Pairing } from "./surrogate.js";
import { exactDistances, type PairList, type FeaturePairing } from "./exact-pairs.js";
import { leastAccurateKey, greatestTrueKey, isAccurate, type KeyError, leastTrueKey } from "./rounding.js";

/** A query that is asked again gets this many times more candidates. */
const GROWTH = 8;
/** Candidates of all queries that are held at once. */
const CANDIDATES_AT_ONCE = 2 ** 20;
/**
 * Once this many candidates tie in float32 and in float64, they are taken for copies of one curve and the search stops:
 * there may be any number of them. Only a later row that float32 cannot tell from them could be nearer.
 */
const COPIES = 32;

interface Search {
  job: Job;
  pairing: FeaturePairing;
  uploaded: Pairing;
  best: TopK;
}

/**
 * The neighbours that float64 would find, by filter and refinement (Seidl and Kriegel, 1998). The kernel gives one
 * candidate more than is asked for. Where keys lie within their rounding error of each other, float64 decides; and if
 * that leaves open whether an unseen row belongs among them, the query is asked again for more candidates.
 */
export async function exactNearest(job: Job, pairing: FeaturePairing, uploaded: Pairing, k: number): Promise<Nearest> {
  const search = { job, pairing, uploaded, best: new TopK(pairing.rows.length, k) };
  const n = pairing.columns.length;
  let open = Array.from({ length: pairing.rows.length }, (_, query) => query);
  for (let width = Math.min(n, k + 1); open.length > 0; width = Math.min(n, GROWTH * width)) {
    const step = Math.ceil(CANDIDATES_AT_ONCE / width);
    const unsettled: number[][] = [];
    for (let first = 0; first < open.length; first += step) {
      const queries = open.slice(first, first + step);
      unsettled.push(await refine(search, queries, await candidatesOf(search, queries, width)));
    }
    open = unsettled.flat();
  }
  return search.best.finish();
}

async function candidatesOf({ job, pairing, uploaded }: Search, queries: number[], width: number): Promise<Nearest> {
  const { rows } = uploaded;
  if (queries.length === rows.sizes.length) return pairing.surrogate.nearest(job, uploaded, width);
  const chosen = Int32Array.from(queries);
  return job.scope(async () => {
    const subset = {
      ...rows,
      values: await takeRows(quietly(job), { x: rows.values, rows: chosen }),
      sizes: copyRows(rows.sizes, 1, chosen),
      totals: rows.totals && copyRows(rows.totals, 1, chosen),
      lengths: rows.lengths && chosen.map((row) => (rows.lengths as Int32Array)[row]),
    };
    return pairing.surrogate.nearest(job, { ...uploaded, rows: subset }, width);
  });
}

/** Offers the neighbours of each query that its candidates settle, and lists the other queries. */
async function refine(search: Search, queries: number[], { rows, distances: keys }: Nearest): Promise<number[]> {
  const { job, pairing, uploaded, best } = search;
  const { surrogate } = pairing;
  const n = pairing.columns.length;
  const width = keys.length / queries.length;
  const distances = keys.map((key) => surrogate.finish(key));
  const pairs: PairList = { rows: [], columns: [] };
  const places: number[] = [];
  const refined: number[] = [];
  const offer = (i: number): void => {
    for (let at = i * width; at < (i + 1) * width; at++) best.offer(queries[i], rows[at], distances[at]);
  };

  await inBlocks(quietly(job), queries.length, 200 * width, (from, to) => {
    for (let i = from; i < to; i++) {
      const error = surrogate.errorOf(uploaded, queries[i]);
      const own = keys.subarray(i * width, (i + 1) * width);
      // Overflow can leave a kernel's list incomplete, so then every row is a candidate, in the last round.
      const overflowed = width === n && !(own[width - 1] <= error.ceiling);
      if (overflowed) for (let row = 0; row < n; row++) rows[i * width + row] = row;
      const ambiguous = overflowed ? Array.from(own.keys()) : ambiguousPlaces(own, best.k, error);
      if (ambiguous.length === 0) offer(i);
      else refined.push(i);
      for (const place of ambiguous) {
        if (!(rows[i * width + place] < n)) continue;
        pairs.rows.push(queries[i]);
        pairs.columns.push(rows[i * width + place]);
        places.push(i * width + place);
      }
    }
  });

  (await exactDistances(job, pairing, pairs)).forEach((distance, pair) => (distances[places[pair]] = distance));
  return refined.flatMap((i) => {
    const own = {
      keys: keys.subarray(i * width, (i + 1) * width),
      distances: distances.subarray(i * width, (i + 1) * width),
    };
    joinTies(own.distances);
    if (width < n && !excludesUnseen(search, own, surrogate.errorOf(uploaded, queries[i]))) return [queries[i]];
    offer(i);
    return [];
  });
}

/** Distances that only float64's rounding sets apart become equal, so that the earlier row wins. */
function joinTies(distances: Float64Array): void {
  const order = Array.from(distances.keys()).sort((a, b) => distances[a] - distances[b]);
  for (let rank = 1; rank < order.length; rank++) {
    const nearer = distances[order[rank - 1]];
    if (distances[order[rank]] - nearer <= roundingError(nearer)) distances[order[rank]] = nearer;
  }
}

/** The candidates that may be among the first `k`, and whose key is too coarse or too near another's. */
function ambiguousPlaces(keys: Float64Array, k: number, error: KeyError): number[] {
  const floor = leastAccurateKey(error);
  const reach = greatestTrueKey(keys[k - 1], error);
  const places: number[] = [];
  let touchesEarlier = false;
  for (let place = 0; place < keys.length && leastTrueKey(keys[place], error) <= reach; place++) {
    const touchesLater: boolean =
      place + 1 < keys.length && greatestTrueKey(keys[place], error) >= leastTrueKey(keys[place + 1], error);
    if (touchesEarlier || touchesLater || !isAccurate(keys[place], floor, error.ceiling)) places.push(place);
    touchesEarlier = touchesLater;
  }
  return places;
}

function excludesUnseen(
  { pairing, best }: Search,
  own: Record<"keys" | "distances", Float64Array>,
  error: KeyError,
): boolean {
  const { keys, distances } = own;
  const last = keys.length - 1;
  if (!(keys[last] < Infinity)) return false;
  const kth = distances.toSorted()[best.k - 1];
  if (kth < pairing.surrogate.finish(leastTrueKey(keys[last], error))) return true;
  // Exact copies of the query have equal keys, so the kernel has listed the earliest ones.
  if (kth === 0) return true;
  const copies = last - COPIES;
  return (
    copies >= 0 &&
    isAccurate(keys[last], leastAccurateKey(error), error.ceiling) &&
    distances.subarray(copies).every((distance, i) => distance === kth && keys[copies + i] === keys[last])
  );
}
