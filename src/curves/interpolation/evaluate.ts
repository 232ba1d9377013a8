import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { isList, show } from "../../core/options.js";
import { forEachBatch } from "../batches.js";
import { readInterpolation } from "../create.js";
import { type Curves, expectOneChannel, type Interpolation, toRows } from "../curves.js";
import { type Point, readPoints } from "../grid.js";
import { expectRoom, expectSameKind, readPlace } from "../grid-rule.js";
import { readResampled, resampleBasis, type Resampled, resampleToHost, type Targets } from "./resample.js";

/** Options of `evaluate`. */
export interface EvaluateOptions extends RunOptions {
  /** A point; points for all curves, in any order and with repeats; or one such list a curve, of any length. */
  at: Point | ArrayLike<number> | readonly Date[] | readonly (ArrayLike<number> | readonly Date[])[];
  /** How to read a curve between and beyond its points. Default: the sample's own rule, or its basis. */
  method?: Interpolation;
}

/** Host bytes for each point of a curve's own: the point, snapped and padded, its cell, and its value twice over. */
const BYTES_A_POINT = 48;
/** A basis is evaluated for a few curves at all their points, of which each keeps its own: so many values at once. */
const BASIS_BATCH_VALUES = 2 ** 17;

/**
 * The values of each curve at any points: one array a curve, with NaN where the method gives no value.
 *
 * @example
 * ```ts
 * const x = curves([[0, 2, 4], [1, null, 0]], { grid: [0, 1, 2] });
 * await evaluate(x, { at: [1.5, 0] }); // [[3, 0], [0.25, 1]]
 * await evaluate(x, { at: [[0.5], [1, 2]] }); // [[1], [0.5, 0]]
 * ```
 */
export async function evaluate(x: Curves, options: EvaluateOptions): Promise<number[][]> {
  return runJob("evaluate", options, ["at", "method"], async (job, read) => {
    expectOneChannel("evaluate", "x", x);
    const method = readInterpolation(read, "method");
    const given = read.raw("at");
    if (given === undefined) throw read.invalid("at", "a point, a list of points, or one list a curve");
    if (isList(given) && isList(given[0])) return evaluateEach(job, x, await readLists(job, x, given), method);
    const at = isList(given) ? readList(x, "at", given) : Float64Array.of(readPlace("evaluate", "at", given, x));
    if (at.length === 0) return Array.from({ length: x.length }, () => []);
    expectRoom("evaluate", x.length, at.length);
    job.stage(0.5);
    const values = await valuesAt(job, x, { at, width: at.length }, method);
    job.stage(0.5);
    return toRows(job, values, at.length);
  });
}

/** Values at the targets, curve after curve. Without `method`, curves are read by their own rule or basis. */
export async function valuesAt(job: Job, x: Curves, targets: Targets, method?: Interpolation): Promise<Float64Array> {
  if (method !== undefined || !x.analytic) return resampleToHost(job, x, targets, method ?? x.interpolation);
  const { at, width } = targets;
  if (at.length === width) return readResampled(job, () => resampleBasis(job, x, at));
  const values = new Float64Array(at.length);
  const step = Math.ceil(Math.sqrt(BASIS_BATCH_VALUES / width));
  for (let from = 0; from < x.length; from += step) {
    const to = Math.min(x.length, from + step);
    const points = at.subarray(from * width, to * width);
    const batch = (): Promise<Resampled> => resampleBasis(job, job.own(x.slice(from, to)), points);
    const all = await job.part(from / x.length, to / x.length, () => readResampled(job, batch));
    for (let k = 0; k < points.length; k++) values[from * width + k] = all[Math.floor(k / width) * points.length + k];
  }
  return values;
}

/** Lists of any lengths are padded to the longest of a batch. */
async function evaluateEach(job: Job, x: Curves, lists: Float64Array[], method?: Interpolation): Promise<number[][]> {
  const longest = (some: Float64Array[]): number => some.reduce((most, list) => Math.max(most, list.length), 1);
  const maxRows = (m: number): number => job.memoryBudget / (8 * m + BYTES_A_POINT * longest(lists));
  const result: number[][] = [];
  await forEachBatch(job, x, { maxRows, takesAny: true }, async (batch, firstRow) => {
    const own = lists.slice(firstRow, firstRow + batch.length);
    const width = longest(own);
    const at = new Float64Array(batch.length * width);
    own.forEach((list, i) => {
      at.fill(list[0] ?? x.points[0], i * width, (i + 1) * width).set(list, i * width);
    });
    const lengths = Int32Array.from(own, (list) => list.length);
    const values = await valuesAt(job, batch, { at, width, lengths }, method);
    await inBlocks(quietly(job), batch.length, 16 * width, (from, to) => {
      for (let i = from; i < to; i++) result.push(Array.from(values.subarray(i * width, i * width + lengths[i])));
    });
  });
  return result;
}

async function readLists(job: Job, x: Curves, lists: ArrayLike<unknown>): Promise<Float64Array[]> {
  if (lists.length !== x.length) {
    const problem = `at has ${lists.length} lists of points for ${x.length} curves`;
    throw new TensorFdaError("SHAPE_MISMATCH", "evaluate", problem);
  }
  const read: Float64Array[] = [];
  await inBlocks(quietly(job), x.length, 1024, (from, to) => {
    for (let i = from; i < to; i++) read.push(readList(x, `at[${i}]`, lists[i]));
  });
  return read;
}

function readList(x: Curves, name: string, list: unknown): Float64Array {
  if (!isList(list)) {
    const problem = `${name} must be a list of points, as at[0] is, got ${show(list)}`;
    throw new TensorFdaError("INVALID_GRID", "evaluate", problem);
  }
  expectSameKind("evaluate", name, list, x);
  return list.length === 0 ? new Float64Array(0) : readPoints("evaluate", name, list);
}
