import { inBlocks } from "../../../kernels/runtime/context.js";
import { messageOf, TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { show } from "../../core/options.js";
import { Curves } from "../curves.js";
import { showPoint } from "../show-point.js";
import type { CheckedOperand, Operands } from "./operands.js";

/** An operation in float64. */
export interface ExactRule {
  /** `null` makes a gap. */
  apply(a: number, b: number, point: number): number | null;
  /** The same for a whole row, for an operation that passes NaN on. A call for each value costs ten times as much. */
  sweep?(result: Float64Array, a: Float64Array, b: Float64Array): void;
  /** The expression, for an error. */
  describe(a: number, b: number): string;
}

export const EXACT_RULES: Record<"+" | "-" | "*" | "/" | "^", ExactRule> = {
  "+": {
    apply: (a, b) => a + b,
    sweep(result, a, b) {
      for (let j = 0; j < result.length; j++) result[j] = a[j] + b[j];
    },
    describe: (a, b) => `${a} + ${b}`,
  },
  "-": {
    apply: (a, b) => a - b,
    sweep(result, a, b) {
      for (let j = 0; j < result.length; j++) result[j] = a[j] - b[j];
    },
    describe: (a, b) => `${a} - ${b}`,
  },
  "*": {
    apply: (a, b) => a * b,
    sweep(result, a, b) {
      for (let j = 0; j < result.length; j++) result[j] = a[j] * b[j];
    },
    describe: (a, b) => `${a} * ${b}`,
  },
  "/": {
    apply: (a, b) => a / b,
    sweep(result, a, b) {
      for (let j = 0; j < result.length; j++) result[j] = a[j] / b[j];
    },
    describe: (a, b) => `${a} / ${b}`,
  },
  "^": { apply: (a, b) => a ** b, describe: (a, b) => `${a} ^ ${b}` },
};

/** A side's row `i`, valid until the next is asked for. */
async function rowReader(job: Job, side: CheckedOperand, m: number): Promise<(i: number) => Float64Array> {
  const row = new Float64Array(m);
  const values = side instanceof Curves ? await side.dense(job, "float64") : undefined;
  return (i) => {
    if (i >= side.length) return row;
    if (values) row.set(values.subarray(i * m, (i + 1) * m));
    else row.fill((side as Float64Array)[i]);
    return row;
  };
}

/** In float64, in one pass over the values. A gap on either side gives a gap; any other result must be finite. */
export async function applyExactly(job: Job, operands: Operands, rule: ExactRule): Promise<Curves> {
  const { lead } = operands;
  const m = lead.points.length;
  const [rowOfA, rowOfB] = [await rowReader(job, operands.a, m), await rowReader(job, operands.b, m)];
  const result = new Float64Array(lead.length * m);
  await inBlocks(job, lead.length, (rule.sweep ? 2 : 8) * m + 64, (from, to) => {
    for (let i = from; i < to; i++) {
      const [a, b, row] = [rowOfA(i), rowOfB(i), result.subarray(i * m, (i + 1) * m)];
      if (rule.sweep) rule.sweep(row, a, b);
      else row.fill(NaN);
      const fault = completeRow(rule, row, a, b, lead.points);
      if (!fault) continue;
      const place = `${lead.nameOf(i)} at ${showPoint(lead.points[fault.j], lead.gridType)}`;
      throw failure(job.caller, `for ${place}, ${rule.describe(a[fault.j], b[fault.j])}`, fault);
    }
  });
  return job.own(lead.withHostValues(job.caller, result));
}

/** A user's function may throw, or return anything. */
type Fault = { j: number } & ({ cause: unknown } | { value: unknown });

/** Applies the rule wherever the row has no finite value yet and is no gap, up to the first fault. */
function completeRow(
  rule: ExactRule,
  row: Float64Array,
  a: Float64Array,
  b: Float64Array,
  points: Float64Array,
): Fault | undefined {
  let j = 0;
  try {
    for (; j < row.length; j++) {
      if (Math.abs(row[j]) < Infinity || Number.isNaN(a[j] + b[j])) continue;
      const value = rule.apply(a[j], b[j], points[j]);
      if (value !== null && !Number.isFinite(value)) return { j, value };
      row[j] = value ?? NaN;
    }
    return undefined;
  } catch (cause) {
    return { j, cause };
  }
}

function failure(caller: string, subject: string, fault: Fault): TensorFdaError {
  if ("cause" in fault) {
    return new TensorFdaError("INVALID_OPTION", caller, `${subject} failed: ${messageOf(fault.cause)}`, fault);
  }
  const found = `${subject} is ${show(fault.value)}`;
  if (typeof fault.value !== "number") {
    return new TensorFdaError("INVALID_OPTION", caller, `${found}; return a number, or null for a gap`);
  }
  const advice = "shift or zoom the curves, or leave a gap there with a mapValues function that returns null";
  return new TensorFdaError("OUT_OF_DOMAIN", caller, `${found}; ${advice}`);
}
