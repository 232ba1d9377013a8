import { quietly } from "../../../kernels/runtime/context.js";
import type { Axis } from "../../../kernels/runtime/lines.js";
import type { SortKeys } from "../../../kernels/order/contract.js";
import { orderStatistics } from "../../../kernels/order/index.js";
import { uploadRows } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { columnCounts } from "../../curves/columns.js";
import type { Curves } from "../../curves/curves.js";
import { inOwnFrame } from "../../curves/frame.js";
import { largestMagnitude, powerOfTwoAbove } from "../../curves/scaling.js";
import { uploadMask } from "../../curves/views/dense.js";

/** Working memory for each value that is sorted: two keys, a mask and a result, each in two layouts. */
export const SORT_BYTES = 32;

export interface CurveKeys extends SortKeys {
  /** The value, in the user's units, that has `key` and stands in row `i` and column `j`. */
  valueOf(key: number, i: number, j: number): number;
}

/** Keys that order each curve's values, or the values at each point. Exact values are ordered exactly. */
export async function sortKeys(job: Job, x: Curves, axis: Axis): Promise<CurveKeys> {
  if (x.isExact) return exactKeys(job, x);
  if (axis === "rows") {
    const { values, mask, offset, scale } = await x.dense(job, "float32");
    return { x: values, mask, valueOf: (key, i) => offset[i] + scale[i] * key };
  }
  const { values, mask, center, scale } = await inOwnFrame(job, x);
  return { x: values, mask, valueOf: (key, _, j) => center[j] + scale * key };
}

/** Keys reach up to this, which leaves float32 room for values 1e68 times smaller. */
const LARGEST_KEY = 2 ** 100;
const LEAST_NORMAL = 2 ** -126;
/** The bits of a float64's fraction that float32 lacks. */
const SPARE_BITS = 2 ** 29 - 1;
/** The bits of the float 2. Adding or subtracting spare bits gives an ordinary float, in the same order. */
const TWO = 0x40000000;

/** Rounding to float32 would make ties of values that differ, so each is cut into its leading and its spare bits. */
async function exactKeys(job: Job, x: Curves): Promise<CurveKeys> {
  const { low, high } = await x.ranges(job);
  const m = x.points.length;
  const scale = powerOfTwoAbove(Math.max(largestMagnitude(low), largestMagnitude(high)));
  const factor = Math.min(LARGEST_KEY / scale, 2 ** 1023);
  if (x.precision === "float32") {
    const { values, mask } = await x.framed(job, { center: new Float64Array(m), scale: 1 / factor });
    return { x: values, mask, valueOf: (key) => key / factor };
  }
  const exact = await x.dense(job, "float64");
  const cell = new Float64Array(1);
  const words = new Int32Array(cell.buffer);
  const leading = await uploadRows(quietly(job), [x.length, m], (target, from, to) => {
    for (let at = from * m; at < to * m; at++) {
      cell[0] = exact[at] * factor;
      words[0] &= ~SPARE_BITS;
      target[at] = Math.abs(cell[0]) >= LEAST_NORMAL ? cell[0] : 0;
    }
  });
  const fillSpare = (target: Float32Array, from: number, to: number): void => {
    const bits = new Int32Array(target.buffer, target.byteOffset, target.length);
    for (let at = from * m; at < to * m; at++) {
      cell[0] = exact[at] * factor;
      bits[at] = TWO + (Math.abs(cell[0]) >= LEAST_NORMAL ? Math.sign(cell[0]) * (words[0] & SPARE_BITS) : 0);
    }
  };
  const tieBreak = await uploadRows(quietly(job), [x.length, m], fillSpare);
  return { x: leading, tieBreak, mask: await uploadMask(job, x.mask), valueOf: (_, i, j) => exact[i * m + j] };
}

/** Hyndman and Fan's (1996) type 7 quantiles along an axis, one array a probability; NaN where nothing is observed. */
export async function quantilesAlong(
  job: Job,
  x: Curves,
  axis: Axis,
  probabilities: readonly number[],
): Promise<Float64Array[]> {
  const counts =
    axis === "columns"
      ? await columnCounts(job, x)
      : (x.mask?.counts ?? new Int32Array(x.length).fill(x.points.length));
  const width = 2 * probabilities.length;
  const positions = new Int32Array(counts.length * width).fill(-1);
  counts.forEach((count, line) => {
    for (let k = 0; count > 0 && k < probabilities.length; k++) {
      positions[line * width + 2 * k] = Math.floor((count - 1) * probabilities[k]);
      positions[line * width + 2 * k + 1] = Math.ceil((count - 1) * probabilities[k]);
    }
  });
  const keys = await sortKeys(job, x, axis);
  const { values, indices } = await orderStatistics(job, { ...keys, axis, positions });
  const valueAt = (line: number, at: number): number =>
    axis === "rows" ? keys.valueOf(values[at], line, indices[at]) : keys.valueOf(values[at], indices[at], line);
  return probabilities.map((probability, k) =>
    Float64Array.from(counts, (count, line) => {
      if (count === 0) return NaN;
      const at = line * width + 2 * k;
      const [below, above] = [valueAt(line, at), valueAt(line, at + 1)];
      const share = (count - 1) * probability - positions[at];
      return below === above ? below : (1 - share) * below + share * above;
    }),
  );
}
