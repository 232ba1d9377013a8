import { interpolatePoints } from "../../../kernels/rows/resample/interpolation.js";
import { messageOf, TensorFdaError } from "../../../kernels/runtime/error.js";
import { isList, show } from "../../core/options.js";
import type { Interpolation } from "../curves.js";
import { snapToGrid } from "../snap.js";
import { observedPoints } from "../views/packed.js";
import type { HostValues } from "../views/dense.js";

/**
 * One curve at the points `at` (any order), in float64; NaN where the rule gives no value. NaN in `values` is a
 * gap. `name` is how an error about a user's function calls the curve.
 */
export function interpolateRow(
  caller: string,
  rule: Interpolation,
  grid: Float64Array,
  values: HostValues,
  at: Float64Array,
  name = "a curve",
): Float64Array {
  const { t, y } = observedPoints(grid, values);
  if (t.length === 0 || at.length === 0) return at.map(() => NaN);
  const points = snapToGrid(t, at);
  if (typeof rule !== "function") return interpolatePoints(rule, t, y, points);
  let answer: unknown;
  try {
    answer = rule(Array.from(t), Array.from(y), Array.from(points));
  } catch (cause) {
    const problem = `the interpolation function failed on ${name}: ${messageOf(cause)}`;
    throw new TensorFdaError("INVALID_OPTION", caller, problem, { cause });
  }
  return readAnswer(caller, name, answer, at.length);
}

function readAnswer(caller: string, name: string, answer: unknown, count: number): Float64Array {
  if (!isList(answer) || answer.length !== count) {
    const problem = `the interpolation function must return one value for each of ${count} points, but gave ${show(answer)} for ${name}`;
    throw new TensorFdaError("INVALID_OPTION", caller, problem);
  }
  return Float64Array.from(answer, (value, k) => {
    if (value === null) return NaN;
    if (typeof value === "number" && Math.abs(value) !== Infinity) return value;
    const problem = `the interpolation function gave ${show(value)} at position ${k} for ${name}; return finite numbers, or null where there is no value`;
    throw new TensorFdaError("INVALID_OPTION", caller, problem);
  });
}
