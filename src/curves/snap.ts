import { cellOf } from "../../kernels/rows/observed/contract.js";

/** However large a grid's offset makes its rounding error, a point never moves by more than this share of a spacing. */
const LONGEST_SNAP = 1e-3;

/** Moves each point that misses a grid point only by rounding, as 0.1 + 0.2 misses 0.3, onto it. */
export function snapToGrid(grid: Float64Array, points: Float64Array): Float64Array {
  const last = grid.length - 1;
  const rounding = 4 * Number.EPSILON * Math.max(Math.abs(grid[0]), Math.abs(grid[last]));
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
