import { runJob, type RunOptions } from "../../core/job.js";
import { type Curves, expectCurves } from "../curves.js";
import { compute } from "./arithmetic.js";
import { ABSOLUTE, type DeviceRule, expRule, logRule, POWER } from "./row-plans.js";

/** The functions that `mapValues` knows by name. Each is the one of JavaScript's `Math`. */
export type MathName =
  | "abs"
  | "sqrt"
  | "exp"
  | "expm1"
  | "log"
  | "log1p"
  | "log2"
  | "log10"
  | "sin"
  | "cos"
  | "tan"
  | "tanh"
  | "sign"
  | "floor"
  | "ceil"
  | "round"
  | "trunc";

/** A user's own function of an observed value and its grid point. It returns a finite number, or `null` for a gap. */
export type ValueFunction = (value: number, point: number) => number | null;

/** Options of `mapValues`. */
export interface MapValuesOptions extends RunOptions {
  /** What to apply to each observed value. */
  fn: MathName | ValueFunction;
}

/** These jump or oscillate: rounding to float32 would put values on the wrong side of a step or a period. */
const FLOAT64_ONLY = ["sin", "cos", "tan", "tanh", "sign", "floor", "ceil", "round", "trunc"] as const;

function deviceRules(): Partial<Record<MathName, DeviceRule>> {
  return {
    abs: ABSOLUTE,
    sqrt: { formula: "power", plan: (row) => POWER.plan(row, { offset: 0.5, scale: 0 }) },
    exp: expRule(0),
    expm1: expRule(1),
    log: logRule(Math.E),
    log1p: logRule(Math.E, 1),
    log2: logRule(2),
    log10: logRule(10),
  };
}

/**
 * Applies a function to every observed value. A result that is not finite, such as the logarithm of a negative value,
 * is an error that names the curve and the point.
 *
 * @example
 * ```ts
 * const logs = await mapValues(x, { fn: "log" });
 * const positive = await mapValues(x, { fn: (value) => (value > 0 ? value : null) });
 * ```
 */
export async function mapValues(x: Curves, options: MapValuesOptions): Promise<Curves> {
  return runJob("mapValues", options, ["fn"], async (job, read) => {
    expectCurves(job.caller, "x", x);
    const operands = { a: x, b: Float64Array.of(0), lead: x };
    const given = read.raw("fn");
    if (typeof given === "function") {
      const fn = given as ValueFunction;
      return compute(job, operands, {
        apply: (value, _, point) => fn(value, point),
        describe: (value) => `fn(${value})`,
      });
    }
    const rules = deviceRules();
    const name = read.choice("fn", [...(Object.keys(rules) as MathName[]), ...FLOAT64_ONLY]);
    if (!name) throw read.invalid("fn", `a name such as "log", or a function`);
    return compute(job, operands, { apply: Math[name], describe: (value) => `${name}(${value})` }, rules[name]);
  });
}
