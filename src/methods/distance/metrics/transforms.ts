import { inBlocks, quietly } from "../../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../../kernels/runtime/error.js";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import type { Role } from "../fitted-metric.js";

/** Says why a curve lies outside a metric's domain, in words that follow its name. */
export type Refuse = (problem: string) => never;

/** What a metric compares in place of one curve. It may change `row` and return it. */
export type RowTransform = (row: Float64Array, refuse: Refuse, role: Role) => ArrayLike<number>;

/** Transforms each curve in float64, before anything is rounded. The job owns the result. */
export async function transformRows(
  job: Job,
  x: Curves,
  { metric, role, transform }: { metric: string; role: Role; transform: RowTransform },
): Promise<Curves> {
  const m = x.points.length;
  const values = await x.dense(job, "float64");
  const row = new Float64Array(m);
  let result = new Float64Array(0);
  let i = 0;
  const refuse: Refuse = (problem) => {
    const place = `${x.nameOf(i)} of the ${role} sample`;
    throw new TensorFdaError(
      "OUT_OF_DOMAIN",
      job.caller,
      `the metric ${metric} cannot take ${place}, which ${problem}`,
    );
  };
  await inBlocks(quietly(job), x.length, 16 * m, (from, to) => {
    for (i = from; i < to; i++) {
      row.set(values.subarray(i * m, (i + 1) * m));
      const features = transform(row, refuse, role);
      if (i === 0) result = new Float64Array(x.length * features.length);
      result.set(features, i * features.length);
    }
  });
  const width = result.length / x.length;
  const points = width === m ? x.points : Float64Array.from({ length: width }, (_, j) => j);
  return job.own(x.withHostValues(job.caller, result, { points }));
}

export function sum(row: Float64Array): number {
  let total = 0;
  for (let j = 0; j < row.length; j++) total += row[j];
  return total;
}

export function sumOfSquares(row: Float64Array): number {
  let total = 0;
  for (let j = 0; j < row.length; j++) total += row[j] * row[j];
  return total;
}

function rescale(row: Float64Array, shift: number, divisor: number): Float64Array {
  for (let j = 0; j < row.length; j++) row[j] = (row[j] - shift) / divisor;
  return row;
}

export function nonNegative(row: Float64Array, refuse: Refuse): Float64Array {
  const j = row.findIndex((value) => value < 0);
  return j < 0 ? row : refuse(`has the negative value ${row[j]} in column ${j}`);
}

export function shares(row: Float64Array, refuse: Refuse): Float64Array {
  return rescale(row, 0, sum(nonNegative(row, refuse)) || refuse("is zero everywhere"));
}

/** The second argument of Kullback's divergence divides. */
export function positiveShares(row: Float64Array, refuse: Refuse, role: Role): Float64Array {
  const j = role === "second" ? row.indexOf(0) : -1;
  return j < 0 ? shares(row, refuse) : refuse(`is 0 in column ${j}, where the divergence is infinite`);
}

export function roots(row: Float64Array): Float64Array {
  for (let j = 0; j < row.length; j++) row[j] = Math.sqrt(row[j]);
  return row;
}

export function unitLength(row: Float64Array, refuse: Refuse): Float64Array {
  return rescale(row, 0, Math.sqrt(sumOfSquares(row)) || refuse("is zero everywhere, and so has no direction"));
}

/** Mean 0 and, with the count as divisor, variance 1. Gaps stay gaps. */
export function standardised(row: Float64Array, refuse: Refuse): Float64Array {
  const observed = row.includes(NaN) ? row.filter((value) => !Number.isNaN(value)) : row.slice();
  // From the first value, a constant curve is exactly zero, and a high level costs no digits.
  const [origin] = observed;
  const mean = sum(rescale(observed, origin, 1)) / observed.length;
  const sd = Math.sqrt(sumOfSquares(rescale(observed, mean, 1)) / observed.length);
  return rescale(rescale(row, origin, 1), mean, sd || refuse("is constant, and so cannot be standardised"));
}
