import type { Curves } from "./curves.js";

/** Limits around one or more curves. */
export interface Band {
  /** The lower limit of each curve. */
  lower: Curves;
  /** The upper limit of each curve. */
  upper: Curves;
  /** The share of truths that it is meant to hold. */
  level: number;
}

/** `values` less and plus `reach` times their `errors`. `toCurves` takes its array over. */
export function bandAround(
  values: Float64Array,
  errors: Float64Array,
  reach: (at: number) => number,
  level: number,
  toCurves: (values: Float64Array) => Curves,
): Band {
  const [lower, upper] = [-1, 1].map((sign) =>
    toCurves(values.map((value, at) => value + sign * reach(at) * errors[at])),
  );
  return { lower, upper, level };
}
