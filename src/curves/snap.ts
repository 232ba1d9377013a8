import { bisectLeft } from "d3-array";
import { cellOf } from "../../kernels/rows/observed/contract.js";
import { stack } from "../linalg/vectors.js";

/** However large a grid's offset makes its rounding error, a point never moves by more than this share of a spacing. */
const LONGEST_SNAP = 1e-3;

/** Moves each point that misses a grid point only by rounding, as 0.1 + 0.2 misses 0.3, onto it. */
export function snapToGrid(grid: Float64Array, points: Float64Array): Float64Array {
  const last = grid.length - 1;
  const rounding = roundingOf(grid);
  return points.map((point) => {
    const k = Math.max(0, Math.min(last - 1, cellOf(grid, point)));
    const tolerance = last > 0 ? Math.min(rounding, LONGEST_SNAP * (grid[k + 1] - grid[k])) : rounding;
    if (Math.abs(point - grid[k]) <= tolerance) return grid[k];
    return last > 0 && Math.abs(point - grid[k + 1]) <= tolerance ? grid[k + 1] : point;
  });
}

/** Moves each point that misses an end of the domain only by rounding onto that end. */
export function snapToDomain(domain: readonly [number, number], points: Float64Array): Float64Array {
  return snapToGrid(Float64Array.from(domain), points);
}

/** The place of the first point that lies outside the domain by more than rounding; -1 if there is none. */
export function firstOutside(domain: readonly [number, number], points: Float64Array): number {
  return snapToDomain(domain, points).findIndex((point) => point < domain[0] || point > domain[1]);
}

/**
 * Increasing points, with one for each run of those that differ only by rounding: the one with the fewest digits, so
 * that the choice does not depend on which curve came first.
 */
export function mergeNearPoints(sorted: Float64Array): Float64Array {
  const rounding = roundingOf(sorted);
  const merged = new Float64Array(sorted.length);
  let count = 0;
  for (let from = 0, to = 1; from < sorted.length; from = to++) {
    while (to < sorted.length && sorted[to] - sorted[to - 1] <= rounding) to++;
    const [first, last] = [sorted[from], sorted[to - 1]];
    const spacing = Math.min(first - (sorted[from - 1] ?? -Infinity), (sorted[to] ?? Infinity) - last);
    if (to === from + 1) merged[count++] = first;
    else if (last - first > Math.min(2 * rounding, LONGEST_SNAP * spacing)) {
      for (let j = from; j < to; j++) merged[count++] = sorted[j];
    } else {
      merged[count++] = sorted.subarray(from, to).reduce((a, b) => (String(b).length < String(a).length ? b : a));
    }
  }
  return count === sorted.length ? sorted : merged.slice(0, count);
}

/** The points of all the grids. Those that differ only by rounding are one, unless a single grid tells them apart. */
export function unionOfGrids(grids: readonly Float64Array[]): Float64Array {
  if (grids.length === 1) return grids[0];
  const exact = distinctPoints(stack([...new Set(grids)]));
  const merged = mergeNearPoints(exact);
  const losesPoints = (grid: Float64Array): boolean =>
    nearestColumns(merged, grid).some((column, j, all) => column === all[j - 1]);
  return merged !== exact && grids.some(losesPoints) ? exact : merged;
}

/** The place on the grid that is nearest to each point. */
export function nearestColumns(grid: Float64Array, points: ArrayLike<number>): Int32Array {
  const columns = new Int32Array(points.length);
  const [first, last] = [grid[0], grid.length - 1];
  // For many points, an index of even steps spares each search most of its trips to main memory.
  const steps = last > 0 ? Math.min(points.length, grid.length) >> 2 : 0;
  const stepOf = (point: number): number =>
    Math.max(0, Math.min(steps, Math.floor(((point - first) / (grid[last] - first)) * steps))) || 0;
  const starts = new Int32Array(steps + 2).fill(grid.length);
  starts[0] = 0;
  for (let j = 0, step = 0; steps > 0 && j <= last; j++) while (step < stepOf(grid[j])) starts[++step] = j;
  for (let k = 0; k < points.length; k++) {
    const step = stepOf(points[k]);
    const above = bisectLeft(grid, points[k], starts[step], starts[step + 1]);
    columns[k] =
      above > last || (above > 0 && points[k] - grid[above - 1] < grid[above] - points[k]) ? above - 1 : above;
  }
  return columns;
}

/** In increasing order. */
export function distinctPoints(points: Float64Array): Float64Array {
  const sorted = points.toSorted();
  let count = 0;
  for (let k = 0; k < sorted.length; k++) if (k === 0 || sorted[k] > sorted[count - 1]) sorted[count++] = sorted[k];
  return sorted.slice(0, count);
}

function roundingOf(grid: Float64Array): number {
  return 4 * Number.EPSILON * Math.max(Math.abs(grid[0]), Math.abs(grid[grid.length - 1]));
}
