import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { Curves } from "../curves.js";
import { sameGrid } from "../grid.js";
import { Mask } from "../mask.js";
import { showRange } from "../show-point.js";
import { snapToDomain } from "../snap.js";
import { interpolateOnto } from "../interpolation/interpolate.js";

/** Two samples on one grid, each with as many curves as `lead` or just one. */
export interface Pair {
  a: Curves;
  b: Curves;
  /** The one whose grid, ids and domain a result keeps: the first, unless that is a single curve among many. */
  lead: Curves;
}

/** Matches two samples row by row. One on another grid is read at the leading sample's points, by its own rule. */
export async function pairUp(job: Job, a: Curves, b: Curves): Promise<Pair> {
  if (a.length !== b.length && a.length !== 1 && b.length !== 1) {
    const problem = `the samples have ${a.length} and ${b.length} curves; they must be equally many, or one a single curve`;
    throw new TensorFdaError("SHAPE_MISMATCH", job.caller, problem);
  }
  if (a.gridType !== b.gridType) {
    throw new TensorFdaError("INVALID_GRID", job.caller, `one grid has ${a.gridType}s and the other ${b.gridType}s`);
  }
  const [lead, other] = a.length >= b.length ? [a, b] : [b, a];
  if (sameGrid(a.points, b.points)) return { a, b, lead };
  if (a.domain[0] > b.domain[1] || b.domain[0] > a.domain[1]) {
    const [first, second] = [a, b].map((x) => showRange(x.domain, x.gridType));
    throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, `the domains ${first} and ${second} do not meet`);
  }
  const moved = await job.part(0, 0, () => readAt(job, other, lead.points));
  return lead === a ? { a, b: moved, lead } : { a: moved, b, lead };
}

/** A basis has no value outside its domain, so points there become gaps. */
async function readAt(job: Job, x: Curves, points: Float64Array): Promise<Curves> {
  const [left, right] = x.domain;
  const inside = x.analytic
    ? snapToDomain(x.domain, points).filter((point) => point >= left && point <= right)
    : points;
  if (inside.length === points.length) return interpolateOnto(job, x, points, undefined, { keepExact: true });
  return interpolateOnto(job, inside.length > 0 ? await interpolateOnto(job, x, inside) : x, points, "linear");
}

/** The points that both of a pair have, for each of the leading sample's rows. */
export function sharedMask({ a, b, lead }: Pair): Mask | null {
  const other = lead === a ? b : a;
  if (!other.mask || other.mask === lead.mask) return lead.mask;
  const theirs = other.mask.observed;
  const observed = lead.mask?.observed.slice() ?? new Uint8Array(lead.length * lead.points.length).fill(1);
  for (let start = 0; start < observed.length; start += theirs.length) {
    for (let at = 0; at < theirs.length; at++) observed[start + at] &= theirs[at];
  }
  return Mask.of(observed, lead.points.length);
}

/** One side of an operation: curves, or numbers that stand for constant curves (one for all, or one a curve). */
export type CheckedOperand = Curves | Float64Array;

/** Both operands, on the grid of `lead`. */
export interface Operands {
  a: CheckedOperand;
  b: CheckedOperand;
  lead: Curves;
}

export function maskOfOperands({ a, b, lead }: Operands): Mask | null {
  return a instanceof Curves && b instanceof Curves ? sharedMask({ a, b, lead }) : lead.mask;
}
