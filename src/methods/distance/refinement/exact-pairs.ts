import { TensorFdaError } from "../../../../kernels/runtime/error.js";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import type { SurrogateMetric, Pairing } from "./surrogate.js";

/** The features on both sides of a comparison. */
export type FeaturePairing = Pairing<Curves> & { surrogate: SurrogateMetric };

/** Pair `p` is row `rows[p]` and column `columns[p]`. */
export interface PairList {
  rows: number[];
  columns: number[];
}

/** Values of one side that are fetched at once. */
const FETCHED_VALUES = 2 ** 21;

/** The listed distances, in float64. */
export async function exactDistances(job: Job, pairing: FeaturePairing, pairs: PairList): Promise<Float64Array> {
  const { surrogate, rows, columns, rowRole } = pairing;
  const distances = new Float64Array(pairs.rows.length);
  const mostRows = FETCHED_VALUES / Math.max(rows.points.length, columns.points.length);
  const sides = [
    { sample: rows, wanted: pairs.rows },
    { sample: columns, wanted: pairs.columns },
  ];
  if (rowRole === "second") sides.reverse();
  for (let start = 0, end = 0; start < distances.length; start = end) {
    const places = sides.map(() => new Map<number, number>());
    const listed = new Int32Array(2 * (distances.length - start));
    for (; end < distances.length && places[0].size < mostRows && places[1].size < mostRows; end++) {
      for (let side = 0; side < 2; side++)
        listed[2 * (end - start) + side] = placeOf(places[side], sides[side].wanted[end]);
    }
    await job.scope(async () => {
      const [first, second] = sides.map(({ sample }, side) => job.own(sample.take([...places[side].keys()])));
      distances.set(await surrogate.exact(job, first, second, listed.subarray(0, 2 * (end - start))), start);
    });
  }
  const pair = distances.findIndex((distance) => !Number.isFinite(distance));
  if (pair < 0) return distances;
  const between = `${rows.nameOf(pairs.rows[pair])} and ${columns.nameOf(pairs.columns[pair])}`;
  const problem = `the ${surrogate.name} distance between ${between} is not finite; choose another metric`;
  throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, problem);
}

/** Numbers rows in the order of their first appearance. */
function placeOf(places: Map<number, number>, row: number): number {
  const place = places.get(row);
  if (place === undefined) places.set(row, places.size);
  return place ?? places.size - 1;
}
