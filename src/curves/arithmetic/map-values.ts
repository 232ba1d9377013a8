import { type Job, type RunOptions } from "../../core/job.js";
import { mapRegridded } from "../batches.js";
import { runByChannel } from "../channels.js";
import { type Curves } from "../curves.js";
import { compute } from "./arithmetic.js";
import { ABSOLUTE, type DeviceRule, expRule, logRule, POWER } from "./row-plans.js";
import { outOfDomain, subjectOf } from "./exact-arithmetic.js";
import { show } from "../../core/options.js";
import { inBlocks } from "../../../kernels/runtime/context.js";
import { messageOf, TensorFdaError } from "../../../kernels/runtime/error.js";
import { largeArray } from "../../../kernels/runtime/native/pages.js";

/** The functions that `mapValues` knows by name. Each is defined as in JavaScript's `Math`. */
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
  return runByChannel("mapValues", [x, options], ["fn"], async (job, read, x) => {
    const map = (a: Curves): Promise<Curves> => {
      const given = read.raw("fn");
      if (typeof given === "function") return mapByFunction(job, a, given as ValueFunction);
      const rules = deviceRules();
      const name = read.choice("fn", [...(Object.keys(rules) as MathName[]), ...FLOAT64_ONLY]);
      if (!name) throw read.invalid("fn", `a name such as "log", or a function`);
      return compute(job, { a, b: Float64Array.of(0), lead: a }, name, rules[name]);
    };
    return x.isOnlyRagged ? mapRegridded(job, x, map) : map(x);
  });
}

async function mapByFunction(job: Job, x: Curves, fn: ValueFunction): Promise<Curves> {
  const { points } = x;
  const m = points.length;
  const values = largeArray(Float64Array, x.length * m);
  await job.part(0, 0, () => x.readInto(job, values));
  const subject = (at: number): string => subjectOf(x, Math.floor(at / m), at % m, `fn(${values[at]})`);
  await inBlocks(job, x.length, 8 * m, (from, to) => {
    for (let at = from * m, j = 0; at < to * m; at++, j = j + 1 < m ? j + 1 : 0) {
      if (Number.isNaN(values[at])) continue;
      let value: unknown;
      try {
        value = fn(values[at], points[j]);
      } catch (cause) {
        throw new TensorFdaError("INVALID_OPTION", job.caller, `${subject(at)} failed: ${messageOf(cause)}`, { cause });
      }
      if (value !== null && !Number.isFinite(value)) {
        const found = `${subject(at)} is ${show(value)}`;
        if (typeof value === "number") throw outOfDomain(job, found);
        throw new TensorFdaError("INVALID_OPTION", job.caller, `${found}; return a number, or null for a gap`);
      }
      values[at] = (value as number | null) ?? NaN;
    }
  });
  return job.own(x.withHostValues(job.caller, values));
}
