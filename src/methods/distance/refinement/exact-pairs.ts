import { inBlocks, quietly } from "../../../../kernels/runtime/context.js";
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
const FETCHED_VALUES = 2 ** 20;

/** The listed distances, in float64 on the host. */
export async function exactDistances(job: Job, pairing: FeaturePairing, pairs: PairList): Promise<Float64Array> {
  const { surrogate, rows, columns, rowRole } = pairing;
  const distances = new Float64Array(pairs.rows.length);
  const m = Math.max(rows.points.length, columns.points.length);
  const step = Math.ceil(FETCHED_VALUES / m);
  for (let first = 0; first < distances.length; first += step) {
    const rowAt = await fetchRows(job, rows, pairs.rows.slice(first, first + step));
    const columnAt = await fetchRows(job, columns, pairs.columns.slice(first, first + step));
    await inBlocks(quietly(job), Math.min(step, distances.length - first), 64 * m, (from, to) => {
      for (let pair = first + from; pair < first + to; pair++) {
        const [row, column] = [pairs.rows[pair], pairs.columns[pair]];
        const [a, b] = [rowAt(row), columnAt(column)];
        distances[pair] = rowRole === "first" ? surrogate.exact(a, b) : surrogate.exact(b, a);
        if (Number.isFinite(distances[pair])) continue;
        const between = `${rows.nameOf(row)} and ${columns.nameOf(column)}`;
        const problem = `the ${surrogate.name} distance between ${between} is not finite; choose another metric`;
        throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, problem);
      }
    });
  }
  return distances;
}

async function fetchRows(job: Job, x: Curves, wanted: number[]): Promise<(row: number) => Float64Array> {
  const places = new Map([...new Set(wanted)].map((row, place) => [row, place]));
  const m = x.points.length;
  const fetched = await job.scope(() => job.own(x.take([...places.keys()])).dense(job, "float64"));
  const values = fetched instanceof Float64Array ? fetched : new Float64Array(fetched);
  return (row) => {
    const start = (places.get(row) as number) * m;
    return values.subarray(start, start + m);
  };
}
