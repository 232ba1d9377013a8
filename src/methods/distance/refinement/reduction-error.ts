import type { ReductionName } from "../../../../kernels/pairs/reductions.js";
import type { Pairing } from "./surrogate.js";
import { type KeyError, LARGEST_KEY, UNIT_ROUNDOFF, sumError } from "./rounding.js";

/** What the rounding error of a reduction depends on, besides the rows. */
export interface ErrorTerms {
  reduction: Exclude<ReductionName, "reverseKullback">;
  exponent?: number;
  steepAt?: number;
  m: number;
  unit: number;
  leastLevel: number;
}

/** A term this large comes from nearly opposite values, whose sum float32 does not resolve. */
const LARGE_RATIO = 256;

/** Bounds the error of the keys between one row and any column. */
export function reductionError(terms: ErrorTerms, { rows, columns }: Pairing, row: number): KeyError {
  const { reduction, exponent = 1, steepAt, m, unit, leastLevel } = terms;
  /** The error of one difference. A row near this one is about as large, or as coarse as any of its sample. */
  const step = 2 * UNIT_ROUNDOFF * (rows.sizes[row] + columns.leastSize);
  const error = {
    power: 1,
    root: m * step,
    // Squares and powers below this underflow.
    absolute: rows.underflows || columns.underflows ? Infinity : m * 1e-37,
    relative: sumError(m),
    ceiling: steepAt ? (0.999 * steepAt) / unit : LARGEST_KEY,
  };
  // The commonest cases come first, since this runs for every query.
  if (reduction === "manhattan") return error;
  if (reduction === "euclidean") {
    error.root = Math.sqrt(m) * step + 1e-18;
    error.ceiling = Math.min(error.ceiling, 1e18);
    return error;
  }
  const total = rows.totals?.[row] || Number.MIN_VALUE;
  const ratioStep = Math.min(4 * UNIT_ROUNDOFF, step / leastLevel || Infinity);
  const ratios = {
    ...error,
    relative: error.relative + 4 * UNIT_ROUNDOFF * (m + LARGE_RATIO),
    ceiling: m + LARGE_RATIO,
  };
  switch (reduction) {
    case "supremum":
      return { ...error, root: step };
    case "powers": {
      const relative = error.relative + 256 * UNIT_ROUNDOFF * Math.max(1, exponent);
      if (exponent < 1) return { ...error, relative, root: m * step ** exponent };
      return { ...error, relative, power: exponent, root: m ** (1 / exponent) * step };
    }
    case "relativeSquares":
      return { ...error, power: 2, root: unboundedIfNaN(step * Math.sqrt(m / total)) };
    case "relativeGaps":
      return { ...error, root: unboundedIfNaN((m * step) / total) };
    case "reflectedSquares": {
      const mayReflect = (rows.sizes[row] + columns.greatestSize) * Math.sqrt(m) * unit > 1;
      const absolute = error.absolute + (mayReflect ? 2 * total * 16 * UNIT_ROUNDOFF : 0);
      return { ...error, power: 2, root: Math.sqrt(m) * step, absolute };
    }
    case "canberra":
    case "waveHedges":
      return { ...ratios, root: m * ratioStep };
    case "divergence":
      return { ...ratios, power: 2, root: Math.sqrt(m) * ratioStep };
    case "kullback":
      return { ...error, root: 0, absolute: error.absolute + 16 * UNIT_ROUNDOFF };
  }
}

/** A row beyond the range of float32 has an infinite size and total. A NaN bound would pass every key as clear. */
function unboundedIfNaN(bound: number): number {
  return Number.isNaN(bound) ? Infinity : bound;
}
