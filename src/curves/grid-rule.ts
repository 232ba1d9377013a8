import { formatBytes, TensorFdaError } from "../../kernels/runtime/error.js";
import type { Job } from "../core/job.js";
import { isList, type OptionReader, readOptions } from "../core/options.js";
import type { Curves } from "./curves.js";
import { evenGrid, gridTypeOf, type Point, readGrid, readPoints, toNumber } from "./grid.js";
import { showPoint } from "./show-point.js";

/** Evenly spaced points. */
export interface EvenGrid {
  /** How many. */
  points: number;
  /** The first. Default: the left end of the domain. */
  left?: Point;
  /** The last. Default: the right end of the domain. */
  right?: Point;
}

/**
 * A grid: its increasing points, evenly spaced ones, or a rule. `"union"` takes the points that any curve has,
 * `"intersect"` those that all have, and `"minmax"` the union from the latest first point to the earliest last one.
 * The rules pass over curves with no point.
 */
export type GridRule = ArrayLike<number> | readonly Date[] | EvenGrid | "union" | "intersect" | "minmax";

const NAMED_RULES = ["union", "intersect", "minmax"] as const;
/** The most values in a result: what one WebAssembly memory can hold beside its input. */
const MOST_VALUES = 2 ** 29;

/** The points that the `grid` option stands for; `undefined` without the option. */
export function readGridRule(job: Job, read: OptionReader<"grid">, x: Curves): Float64Array | undefined {
  const rule = read.raw("grid");
  if (rule === undefined) return undefined;
  if (typeof rule === "string") return applyRule(job.caller, x, read.choice("grid", NAMED_RULES) ?? "union");
  if (isList(rule)) {
    expectSameKind(job.caller, "grid", rule, x);
    return readGrid(job.caller, "grid", rule);
  }
  if (typeof rule === "object" && rule !== null && !(rule instanceof Date)) return readEvenGrid(job.caller, rule, x);
  throw read.invalid("grid", `an array of points, { points, left, right }, "union", "intersect" or "minmax"`);
}

/** One place on the grid of `x`. */
export function readPlace(caller: string, name: string, point: unknown, x: Curves): number {
  expectSameKind(caller, name, point, x);
  return toNumber(caller, name, point);
}

/** An option that is one place for all curves of `x`, or one a curve. */
export function readPlaces(caller: string, name: string, given: unknown, x: Curves): Float64Array {
  if (!isList(given)) return Float64Array.of(readPlace(caller, name, given, x));
  expectSameKind(caller, name, given, x);
  if (given.length === x.length) return readPoints(caller, name, given);
  throw new TensorFdaError("SHAPE_MISMATCH", caller, `${name} lists ${given.length} points for ${x.length} curves`);
}

/** A date means nothing on a grid of plain numbers. Numbers on a grid of dates are milliseconds, as in `x.grid`. */
export function expectSameKind(caller: string, name: string, points: unknown, x: Curves): void {
  if (x.gridType === "date" || gridTypeOf(isList(points) ? points : [points]) === "number") return;
  const problem = `${name} is given as dates, but the curves' grid is plain numbers; give numbers, or make the curves on dates`;
  throw new TensorFdaError("INVALID_GRID", caller, problem);
}

/** Refuses a result that cannot be held, before any of it is allocated. */
export function expectRoom(caller: string, count: number, points: number): void {
  if (count * points <= MOST_VALUES) return;
  const problem = `${count} curves at ${points} points would take ${formatBytes(4 * count * points)}; use fewer points, or take fewer curves at a time`;
  throw new TensorFdaError("TOO_LARGE", caller, problem);
}

function readEvenGrid(caller: string, rule: object, x: Curves): Float64Array {
  const read = readOptions(caller, rule, ["points", "left", "right"]);
  const count = read.integer("points", { min: 2 });
  if (count === undefined) throw read.invalid("points", "the number of grid points");
  expectRoom(caller, x.length, count);
  const [left, right] = (["left", "right"] as const).map((name, end) =>
    read.raw(name) === undefined ? x.domain[end] : readPlace(caller, `grid.${name}`, read.raw(name), x),
  );
  if (left < right) return readGrid(caller, "grid", evenGrid(left, right, count));
  const problem = `grid.left must be below grid.right, got ${showPoint(left, x.gridType)} and ${showPoint(right, x.gridType)}`;
  throw new TensorFdaError("INVALID_GRID", caller, problem);
}

/** The points that a named rule picks from the grid. */
export function applyRule(caller: string, x: Curves, rule: (typeof NAMED_RULES)[number]): Float64Array {
  x.expectDense(caller);
  const { points, mask } = x;
  if (!mask) return points;
  const m = points.length;
  const seen = new Int32Array(m);
  let [curves, from, to] = [0, 0, m - 1];
  for (let i = 0; i < x.length; i++) {
    if (mask.counts[i] === 0) continue;
    curves++;
    from = Math.max(from, mask.first[i]);
    to = Math.min(to, mask.last[i]);
    for (let j = 0; j < m; j++) seen[j] += mask.observed[i * m + j];
  }
  if (curves === 0) return points;
  const least = rule === "intersect" ? curves : 1;
  const chosen = points.filter((_, j) => seen[j] >= least && (rule === "union" || (j >= from && j <= to)));
  if (chosen.length > 0) return chosen.length === m ? points : chosen;
  const reason =
    from > to
      ? `${x.nameOf(mask.first.indexOf(from))} starts at ${showPoint(points[from], x.gridType)}, after ${x.nameOf(mask.last.indexOf(to))} ends at ${showPoint(points[to], x.gridType)}`
      : "no point is shared by all curves";
  const problem = `the grid "${rule}" is empty: ${reason}; use "union" or give the points`;
  throw new TensorFdaError("INVALID_GRID", caller, problem);
}
