import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { HostMatrix } from "../../runtime/host-matrix.js";

/**
 * What can be done to a row, in the order of transform.as.ts. A step fails where the comment says "unless".
 * "Noise" is the row's entry of `errors`. Only `pack` may meet a gap.
 */
export const ROW_STEPS = [
  /** The observed values alone. */
  "pack",
  /** After `pack`: as many values on an even grid over the same range, linear between points. */
  "respace",
  /** The values at `columns`. */
  "select",
  /** Less `center`. */
  "centre",
  /** Of neighbours, unless there is one value. */
  "differences",
  /** A row that varies by no more than noise becomes constant, and 0 if it is that near. */
  "flatten",
  /** No change, unless a value is negative. */
  "nonNegative",
  /** No change, unless a value is 0. */
  "nonZero",
  /** Divided by the sum, unless that is 0. */
  "shares",
  "roots",
  /** Divided by the norm, unless that is 0. */
  "unitLength",
  /** Mean 0 and, with the count as divisor, variance 1; unless the row varies by no more than noise. */
  "standardise",
  /** `f' / sqrt(abs(f'))` by three-point slopes on `points`; 0 where the rise is noise. */
  "rootSlopes",
  /** The signs of the differences at each lag from `columns[0]` to before `columns[1]`; 0 where they are noise. */
  "lagSigns",
  // These leave one value.
  "sum",
  "mean",
  "sumOfSquares",
  "max",
  "min",
  /** The least magnitude but 0, or 0. */
  "smallest",
  /** The last value less the first. */
  "rise",
  /** The magnitude of the mean before `split` over the mean from there on, unless that is noise. */
  "ratioOfMeans",
] as const;

export type RowStep = (typeof ROW_STEPS)[number];

export interface RowTransform {
  steps: readonly RowStep[];
  columns?: Int32Array;
  split?: number;
  center?: Float64Array;
  /** The grid, for `respace` and `rootSlopes`. */
  points?: Float64Array;
}

export interface TransformInput extends RowTransform {
  /** In either precision, NaN in gaps. All steps are in float64. */
  x: HostMatrix;
  /** How far rounding may have moved the values of each row. Default 0. */
  errors?: Float64Array;
  /** One of each a column: asks for `(result - shift) * factor` in float32, with 0 in gaps. */
  frame?: { shifts: Float64Array; factors: Float64Array };
}

export interface Transformed {
  /** A tensor for a frame, and otherwise float64. Shorter rows end in gaps, and a row that failed is all gaps. */
  values: Tensor2D | HostMatrix;
  /** For a frame, the largest magnitude in each row. */
  sizes: Float32Array;
  /** For each row 0, or the place from 1 of the step that failed. */
  failures: Uint8Array;
}

/** The number of columns that a transform makes of `m`. */
export function widthAfter({ steps, columns = new Int32Array(2) }: RowTransform, m: number): number {
  return steps.reduce((width, step) => {
    if (step === "select") return columns.length;
    if (step === "lagSigns") return ((2 * width - columns[0] - columns[1] + 1) * (columns[1] - columns[0])) / 2;
    if (step === "differences") return Math.max(1, width - 1);
    return ROW_STEPS.indexOf(step) >= ROW_STEPS.indexOf("sum") ? 1 : width;
  }, m);
}

/** A point that misses an even grid by less than this share of its spacing is taken to lie on it. */
export const EVEN_WITHIN = 1e-3;
