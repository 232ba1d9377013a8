import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import { evenGrid } from "../../../curves/grid.js";
import { withoutMissing } from "../../../curves/stores/ragged.js";
import type { RaggedRows } from "../../../curves/stores/store.js";
import { addMultiple } from "../../../linalg/vectors.js";

/** A sample's values by the places at which they were seen, less their mean and over their standard deviation. */
export interface Observations extends RaggedRows {
  /** What `columns` point into, on [0, 1]. */
  places: Float64Array;
  level: number;
  scale: number;
}

/** Points of a finer grid are rounded to this many, which no spline of the model can tell from them. */
const MOST_PLACES = 4097;

/** Curves are dealt into this many folds in turn, to choose the smoothing. */
export const FOLDS = 5;

export async function observationsOf(job: Job, x: Curves): Promise<Observations> {
  const { points } = x;
  const m = points.length;
  const shares = points.map((point) => (point - points[0]) / (points[m - 1] - points[0]));
  const { starts, columns, values } = x.ragged ?? (await denseRows(job, x));
  const level = values[0] + values.reduce((sum, value) => sum + (value - values[0]), 0) / values.length;
  const scale = Math.sqrt(values.reduce((sum, value) => sum + (value - level) ** 2, 0) / values.length) || 1;
  const standard = { starts, values: values.map((value) => (value - level) / scale), level, scale };
  if (m <= MOST_PLACES) return { ...standard, columns, places: shares };
  const rounded = columns.map((column) => Math.round(shares[column] * (MOST_PLACES - 1)));
  return { ...standard, columns: rounded, places: evenGrid(0, 1, MOST_PLACES) };
}

async function denseRows(job: Job, x: Curves): Promise<RaggedRows> {
  const m = x.points.length;
  const values = await x.readInto(job, new Float64Array(x.length * m));
  const starts = new Int32Array(x.length + 1).map((_, i) => i * m);
  return withoutMissing({ starts, columns: new Int32Array(values.length).map((_, at) => at % m), values });
}

/** For each fold and place, the sum of `term` over the values there. */
export function sumsByPlace(
  { starts, columns, values, places }: Observations,
  term: (value: number) => number,
): Float64Array[] {
  const sums = Array.from({ length: FOLDS }, () => new Float64Array(places.length));
  for (let i = 0; i + 1 < starts.length; i++) {
    const own = sums[i % FOLDS];
    for (let k = starts[i]; k < starts[i + 1]; k++) own[columns[k]] += term(values[k]);
  }
  return sums;
}

/** The sum over all folds but one; over all if that is -1. */
export function sumWithout(folds: readonly Float64Array[], held: number): Float64Array {
  const sum = new Float64Array(folds[0].length);
  folds.forEach((own, fold) => addMultiple(sum, own, Number(fold !== held)));
  return sum;
}
