import { formatBytes, TensorFdaError } from "../../kernels/runtime/error.js";
import { settings } from "../core/settings.js";
import type { CurveLayout, Interpolation } from "./curves.js";
import { mergeNearPoints, nearestColumns } from "./snap.js";
import { HostStore } from "./stores/host.js";
import { interpolateRow } from "./interpolation/interpolate-row.js";
import { showPoint } from "./show-point.js";
import type { CurveStore } from "./stores/store.js";
import { countingSort } from "../core/counting-sort.js";

/** Observations in any order: entry `k` says that curve `curve[k]` has `values[k]` at `points[k]`. */
export interface Observations {
  /** The number of curves. One without an entry keeps its row. */
  count: number;
  curve: Int32Array;
  /** Finite. */
  points: Float64Array;
  /** NaN where missing. */
  values: Float64Array;
  gridType: CurveLayout["gridType"];
  /** How an error names a curve, and an entry's place in the user's input. */
  nameCurve(curve: number): string;
  nameEntry(entry: number): string;
}

/** A common grid onto which each curve is interpolated while it is read. */
export interface Resampling {
  grid: Float64Array;
  interpolation: Interpolation;
}

export interface Gathered {
  store: CurveStore;
  points: Float64Array;
}

/** A matrix with a smaller share of values than this counts as nearly empty. */
const SPARSE_SHARE = 0.05;
const MOST_CELLS = 2 ** 29;
/** The most keys that a `Map` takes. */
const MOST_POINTS = 2 ** 24 - 1;

/** The matrix of long-form observations, on the union of their points or resampled. Linear in the entries. */
export function gatherPoints(caller: string, observations: Observations, resampling?: Resampling): Gathered {
  const { values } = observations;
  for (let k = 0; k < values.length; k++) {
    if (Math.abs(values[k]) !== Infinity) continue;
    const problem = `the value at ${observations.nameEntry(k)} is ${values[k]}; values must be finite, or null where missing`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  return resampling ? resample(caller, observations, resampling) : scatter(caller, observations);
}

/** The observations, with points that differ only by rounding made equal. */
export function withMergedPoints(observations: Observations): Observations {
  const sorted = observations.points.toSorted();
  const distinct = sorted.filter((point, k) => k === 0 || point > sorted[k - 1]);
  const grid = mergeNearPoints(distinct);
  if (grid === distinct) return observations;
  return { ...observations, points: Float64Array.from(nearestColumns(grid, observations.points), (j) => grid[j]) };
}

/** The most points that a union grid may have, if `filled` cells of its `rows` will hold a value. */
export function widestUnion(rows: number, filled: number): number {
  const cells = Math.max(settings.memoryBudget / 8, filled / SPARSE_SHARE);
  return Math.min(MOST_POINTS, Math.floor(Math.min(MOST_CELLS, cells) / rows));
}

export function unionTooWide(caller: string, rows: number, filled: number, advice: string): TensorFdaError {
  const widest = widestUnion(rows, filled);
  const size = `${rows} curves with ${filled} values lie on more than ${widest} different points`;
  const problem = `${size}, so their common grid would take over ${formatBytes(8 * rows * widest)}; ${advice}`;
  return new TensorFdaError("TOO_LARGE", caller, problem);
}

/** Points that differ only by rounding are one, unless a single curve has both. */
function scatter(caller: string, observations: Observations): Gathered {
  const { count, curve, values } = observations;
  const { seen, slots } = numberPoints(caller, observations);
  const exact = Float64Array.from(seen).sort();
  const scatterOn = (points: Float64Array): Gathered => {
    const m = points.length;
    const columns = nearestColumns(points, seen);
    // No value is infinite, so that can stand for a cell that nothing has claimed.
    const matrix = new Float64Array(count * m).fill(Infinity);
    for (let k = 0; k < values.length; k++) {
      const at = curve[k] * m + columns[slots[k]];
      if (matrix[at] === Infinity) matrix[at] = values[k];
      else if (points === exact) throw repeatedPoint(caller, observations, k);
      else return scatterOn(exact);
    }
    for (let at = 0; at < matrix.length; at++) if (matrix[at] === Infinity) matrix[at] = NaN;
    return { store: HostStore.of(caller, matrix, m), points };
  };
  return scatterOn(mergeNearPoints(exact));
}

/** The distinct points in order of appearance, and each entry's place among them. */
function numberPoints(caller: string, { count, points }: Observations): { seen: number[]; slots: Int32Array } {
  if (points.length === 0) throw new TensorFdaError("INVALID_INPUT", caller, "no curve has a point");
  const widest = widestUnion(count, points.length);
  const slotOf = new Map<number, number>();
  const seen: number[] = [];
  const slots = new Int32Array(points.length);
  for (let k = 0, slot = -1; k < points.length; k++) {
    const point = points[k];
    // Most input lists each curve's points in the same order, which spares the look-up.
    slot = slot + 1 < seen.length && seen[slot + 1] === point ? slot + 1 : (slotOf.get(point) ?? seen.length);
    if (slot === seen.length) {
      if (slot === widest) {
        const advice = "pass the grid option to interpolate each curve onto one grid while reading";
        throw unionTooWide(caller, count, points.length, advice);
      }
      slotOf.set(point, slot);
      seen.push(point);
    }
    slots[k] = slot;
  }
  return { seen, slots };
}

function resample(caller: string, observations: Observations, { grid, interpolation }: Resampling): Gathered {
  const { count, points, values } = observations;
  const m = grid.length;
  if (count * m > MOST_CELLS) {
    const problem = `${count} curves of ${m} points would take ${formatBytes(8 * count * m)}; use a coarser grid`;
    throw new TensorFdaError("TOO_LARGE", caller, problem);
  }
  const { rows: entries, starts } = countingSort(observations.curve, count);
  const matrix = new Float64Array(count * m);
  for (let i = 0; i < count; i++) {
    const own = entries.subarray(starts[i], starts[i + 1]);
    if (own.some((k, j) => j > 0 && points[k] < points[own[j - 1]])) own.sort((a, b) => points[a] - points[b] || a - b);
    const [t, y] = [new Float64Array(own.length), new Float64Array(own.length)];
    for (let j = 0; j < own.length; j++) {
      t[j] = points[own[j]];
      y[j] = values[own[j]];
      if (j > 0 && t[j] === t[j - 1]) throw repeatedPoint(caller, observations, own[j]);
    }
    matrix.set(interpolateRow(caller, interpolation, t, y, grid, observations.nameCurve(i)), i * m);
  }
  return { store: HostStore.of(caller, matrix, m), points: grid };
}

function repeatedPoint(caller: string, observations: Observations, second: number): TensorFdaError {
  const { curve, points, gridType } = observations;
  const first = points.findIndex((point, k) => point === points[second] && curve[k] === curve[second]);
  const places = `${observations.nameEntry(first)} and ${observations.nameEntry(second)}`;
  const repeated = `${observations.nameCurve(curve[second])} has the point ${showPoint(points[second], gridType)} twice`;
  return new TensorFdaError("DUPLICATE_POINT", caller, `${repeated}, at ${places}; keep one value, or average them`);
}
