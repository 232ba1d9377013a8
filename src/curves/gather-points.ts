import { formatBytes, TensorFdaError } from "../../kernels/runtime/error.js";
import type { CurveLayout, Interpolation } from "./curves.js";
import { distinctPoints, mergeNearPoints, nearestColumns } from "./snap.js";
import { HostStore } from "./stores/host.js";
import { interpolateRow } from "./interpolation/interpolate-row.js";
import { showPoint } from "./show-point.js";
import { MOST_CELLS, RaggedStore, SPARSE_SHARE, widestUnion, withoutMissing } from "./stores/ragged.js";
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

/** A smaller matrix is cheap however empty it is. */
const FEW_CELLS = 2 ** 22;
/** The most keys that a `Map` takes. */
const MOST_KEYS = 2 ** 24 - 1;

/** Long-form observations, resampled or on the union of their points: ragged if a matrix would be nearly empty. */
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
  const distinct = distinctPoints(observations.points);
  const grid = mergeNearPoints(distinct);
  if (grid === distinct) return observations;
  return { ...observations, points: Float64Array.from(nearestColumns(grid, observations.points), (j) => grid[j]) };
}

/** Points that differ only by rounding are one, unless a single curve has both. */
function scatter(caller: string, observations: Observations): Gathered {
  const { count, curve, values } = observations;
  const numbered = numberPoints(caller, observations);
  if (!numbered) return gatherRagged(caller, observations);
  const { seen, slots } = numbered;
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

/** The distinct points in order of appearance, and each entry's place among them; nothing if they are too many. */
function numberPoints(
  caller: string,
  { count, points }: Observations,
): { seen: number[]; slots: Int32Array } | undefined {
  if (points.length === 0) throw new TensorFdaError("INVALID_INPUT", caller, "no curve has a point");
  const cells = Math.min(MOST_CELLS, Math.max(FEW_CELLS, points.length / SPARSE_SHARE));
  const widest = Math.min(MOST_KEYS, Math.floor(cells / count), widestUnion(count, points.length));
  const slotOf = new Map<number, number>();
  const seen: number[] = [];
  const slots = new Int32Array(points.length);
  for (let k = 0, slot = -1; k < points.length; k++) {
    const point = points[k];
    // Most input lists each curve's points in the same order, which spares the look-up.
    slot = slot + 1 < seen.length && seen[slot + 1] === point ? slot + 1 : (slotOf.get(point) ?? seen.length);
    if (slot === seen.length) {
      if (slot === widest) return undefined;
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
  const { entries, starts } = sortEntries(caller, observations);
  const matrix = new Float64Array(count * m);
  for (let i = 0; i < count; i++) {
    const own = new Float64Array(entries.subarray(starts[i], starts[i + 1]));
    const [t, y] = [own.map((k) => points[k]), own.map((k) => values[k])];
    matrix.set(interpolateRow(caller, interpolation, t, y, grid, observations.nameCurve(i)), i * m);
  }
  return { store: HostStore.of(caller, matrix, m), points: grid };
}

function gatherRagged(caller: string, observations: Observations): Gathered {
  const { entries, starts } = sortEntries(caller, observations);
  const [t, values] = [new Float64Array(entries.length), new Float64Array(entries.length)];
  for (let k = 0; k < entries.length; k++) {
    t[k] = observations.points[entries[k]];
    values[k] = observations.values[entries[k]];
  }
  const exact = distinctPoints(t);
  const gatherOn = (points: Float64Array): Gathered => {
    const columns = nearestColumns(points, t);
    const losesPoints =
      points !== exact &&
      columns.some(
        (column, k) =>
          column === columns[k - 1] && observations.curve[entries[k]] === observations.curve[entries[k - 1]],
      );
    if (losesPoints) return gatherOn(exact);
    return { store: new RaggedStore(withoutMissing({ starts, columns, values }), points.length), points };
  };
  return gatherOn(mergeNearPoints(exact));
}

/** The entries curve by curve, each curve's in the order of its points. */
function sortEntries(caller: string, observations: Observations): { entries: Int32Array; starts: Int32Array } {
  const { count, points } = observations;
  const { rows: entries, starts } = countingSort(observations.curve, count);
  for (let i = 0; i < count; i++) {
    let isSorted = true;
    for (let k = starts[i] + 1; k < starts[i + 1]; k++) isSorted &&= points[entries[k - 1]] < points[entries[k]];
    if (isSorted) continue;
    const own = entries.subarray(starts[i], starts[i + 1]).sort((a, b) => points[a] - points[b] || a - b);
    const repeated = own.find((k, j) => j > 0 && points[k] === points[own[j - 1]]);
    if (repeated !== undefined) throw repeatedPoint(caller, observations, repeated);
  }
  return { entries, starts };
}

function repeatedPoint(caller: string, observations: Observations, second: number): TensorFdaError {
  const { curve, points, gridType } = observations;
  const first = points.findIndex((point, k) => point === points[second] && curve[k] === curve[second]);
  const places = `${observations.nameEntry(first)} and ${observations.nameEntry(second)}`;
  const repeated = `${observations.nameCurve(curve[second])} has the point ${showPoint(points[second], gridType)} twice`;
  return new TensorFdaError("DUPLICATE_POINT", caller, `${repeated}, at ${places}; keep one value, or average them`);
}
