import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { takeRows } from "../../../kernels/map/take-rows/index.js";
import { type Nearest, TopK } from "../../../kernels/pairs/top-k.js";
import type { Job } from "../../core/job.js";
import { copyRows } from "../../curves/mask.js";
import type { Operands } from "./engine.js";
import { exactDistances, type PairList, type Sides } from "./exact-pairs.js";
import { floorOf, greatestTrueKey, isTrusted, type KeyError, leastTrueKey } from "./rounding.js";

const WIDENING = 8;
/** Candidates of all queries that are held at once. */
const CANDIDATES_AT_ONCE = 2 ** 20;
/**
 * Once this many candidates tie in float32 and in float64, they are taken for copies of one curve and the search stops:
 * there may be any number of them. Only a later row that float32 cannot tell from them could be nearer.
 */
const COPIES = 32;

interface Search {
  job: Job;
  sides: Sides;
  operands: Operands;
  best: TopK;
}

/**
 * The neighbours that float64 would find, at float32's speed. The kernel gives one candidate more than is asked for.
 * Where keys lie within their rounding error of each other, float64 decides; and if that leaves open whether an
 * unseen row belongs among them, the query is asked again for more candidates.
 */
export async function exactNearest(job: Job, sides: Sides, operands: Operands, k: number): Promise<Nearest> {
  const search = { job, sides, operands, best: new TopK(sides.rows.length, k) };
  const n = sides.columns.length;
  let open = Array.from({ length: sides.rows.length }, (_, query) => query);
  for (let width = Math.min(n, k + 1); open.length > 0; width = Math.min(n, WIDENING * width)) {
    const step = Math.ceil(CANDIDATES_AT_ONCE / width);
    const unsettled: number[][] = [];
    for (let first = 0; first < open.length; first += step) {
      const queries = open.slice(first, first + step);
      unsettled.push(await settle(search, queries, await candidatesOf(search, queries, width)));
    }
    open = unsettled.flat();
  }
  return search.best.finish();
}

async function candidatesOf({ job, sides, operands }: Search, queries: number[], width: number): Promise<Nearest> {
  const { rows } = operands;
  if (queries.length === rows.sizes.length) return sides.engine.nearest(job, operands, width);
  const chosen = Int32Array.from(queries);
  return job.scope(async () => {
    const subset = {
      ...rows,
      values: await takeRows(quietly(job), { x: rows.values, rows: chosen }),
      sizes: copyRows(rows.sizes, 1, chosen),
      totals: rows.totals && copyRows(rows.totals, 1, chosen),
      lengths: rows.lengths && chosen.map((row) => (rows.lengths as Int32Array)[row]),
    };
    return sides.engine.nearest(job, { ...operands, rows: subset }, width);
  });
}

/** Offers the neighbours of each query that its candidates settle, and lists the other queries. */
async function settle(search: Search, queries: number[], { rows, distances: keys }: Nearest): Promise<number[]> {
  const { job, sides, operands, best } = search;
  const { engine } = sides;
  const n = sides.columns.length;
  const width = keys.length / queries.length;
  const distances = keys.map((key) => engine.finish(key));
  const pairs: PairList = { rows: [], columns: [] };
  const places: number[] = [];
  const doubtful: number[] = [];
  const offer = (i: number): void => {
    for (let at = i * width; at < (i + 1) * width; at++) best.offer(queries[i], rows[at], distances[at]);
  };

  await inBlocks(quietly(job), queries.length, 200 * width, (from, to) => {
    for (let i = from; i < to; i++) {
      const error = engine.errorOf(operands, queries[i]);
      const own = keys.subarray(i * width, (i + 1) * width);
      // Overflow can leave a kernel's list incomplete, so then every row is a candidate, in the last round.
      const overflowed = width === n && !(own[width - 1] <= error.ceiling);
      if (overflowed) for (let row = 0; row < n; row++) rows[i * width + row] = row;
      const unclear = overflowed ? Array.from(own.keys()) : unclearPlaces(own, best.k, error);
      if (unclear.length === 0) offer(i);
      else doubtful.push(i);
      for (const place of unclear) {
        if (!(rows[i * width + place] < n)) continue;
        pairs.rows.push(queries[i]);
        pairs.columns.push(rows[i * width + place]);
        places.push(i * width + place);
      }
    }
  });

  (await exactDistances(job, sides, pairs)).forEach((distance, pair) => (distances[places[pair]] = distance));
  return doubtful.flatMap((i) => {
    const own = {
      keys: keys.subarray(i * width, (i + 1) * width),
      distances: distances.subarray(i * width, (i + 1) * width),
    };
    if (width < n && !excludesUnseen(search, own, engine.errorOf(operands, queries[i]))) return [queries[i]];
    offer(i);
    return [];
  });
}

/** The candidates that may be among the first `k`, and whose key is too coarse or too near another's. */
function unclearPlaces(keys: Float64Array, k: number, error: KeyError): number[] {
  const floor = floorOf(error);
  const reach = greatestTrueKey(keys[k - 1], error);
  const places: number[] = [];
  let touchesEarlier = false;
  for (let place = 0; place < keys.length && leastTrueKey(keys[place], error) <= reach; place++) {
    const touchesLater: boolean =
      place + 1 < keys.length && greatestTrueKey(keys[place], error) >= leastTrueKey(keys[place + 1], error);
    if (touchesEarlier || touchesLater || !isTrusted(keys[place], floor, error.ceiling)) places.push(place);
    touchesEarlier = touchesLater;
  }
  return places;
}

function excludesUnseen(
  { sides, best }: Search,
  own: Record<"keys" | "distances", Float64Array>,
  error: KeyError,
): boolean {
  const { keys, distances } = own;
  const last = keys.length - 1;
  if (!(keys[last] < Infinity)) return false;
  const kth = distances.toSorted()[best.k - 1];
  if (kth < sides.engine.finish(leastTrueKey(keys[last], error))) return true;
  // Exact copies of the query have equal keys, so the kernel has listed the earliest ones.
  if (kth === 0) return true;
  const copies = last - COPIES;
  return (
    copies >= 0 &&
    isTrusted(keys[last], floorOf(error), error.ceiling) &&
    distances.subarray(copies).every((distance, i) => distance === kth && keys[copies + i] === keys[last])
  );
}
