import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { isList, show } from "../../core/options.js";
import { mapRegridded } from "../batches.js";
import { expectChannels, mapChannels } from "../channels.js";
import { Curves, expectSample } from "../curves.js";
import { interpolateOnto } from "../interpolation/interpolate.js";
import { applyOnDevice } from "./device-arithmetic.js";
import { applyExactly } from "./exact-arithmetic.js";
import { pairUp, type CheckedOperand, type Operands } from "./operands.js";
import { type DeviceRule, POWER, PRODUCT, QUOTIENT, sumRule } from "./row-plans.js";
import type { Operation } from "../../../kernels/map/arithmetic/contract.js";

/**
 * One side of an operation: a sample, a single curve that serves every row, a number, or one number a curve. At least
 * one side is curves. The result has the grid, ids and domain of the first sample, or of the second if only the first
 * is a single curve; curves on another grid are interpolated there by their own rule. A gap on either side is a gap.
 */
export type Operand = Curves | number | ArrayLike<number>;

/** `a + b` at each point. */
export function add(a: Operand, b: Operand, options?: RunOptions): Promise<Curves> {
  return operate("add", a, b, options, (job, operands) => compute(job, operands, "+", sumRule(1)));
}

/**
 * `a - b` at each point.
 *
 * @example
 * ```ts
 * const centred = await subtract(x, (await pointwise(x)).mean);
 * ```
 */
export function subtract(a: Operand, b: Operand, options?: RunOptions): Promise<Curves> {
  return operate("subtract", a, b, options, (job, operands) => compute(job, operands, "-", sumRule(-1)));
}

/** `a * b` at each point. */
export function multiply(a: Operand, b: Operand, options?: RunOptions): Promise<Curves> {
  return operate("multiply", a, b, options, (job, operands) => compute(job, operands, "*", PRODUCT));
}

/** `a / b` at each point. Division by zero is an error that names the curve and the point. */
export function divide(a: Operand, b: Operand, options?: RunOptions): Promise<Curves> {
  return operate("divide", a, b, options, (job, operands) =>
    compute(job, operands, "/", operands.b instanceof Curves ? QUOTIENT : BY_NUMBER),
  );
}

/** `a` to the power `b` at each point. A result that is not a finite real number is an error that names its place. */
export function power(a: Operand, b: Operand, options?: RunOptions): Promise<Curves> {
  return operate("power", a, b, options, async (job, operands) => {
    if (operands.b instanceof Curves) return compute(job, operands, "^");
    // A product squares negative values too, which a logarithm cannot.
    const isSquare = operands.b.every((exponent) => exponent === 2);
    const square =
      isSquare && isRounded(operands) && (await applyOnDevice(job, { ...operands, b: operands.a }, PRODUCT));
    return square || compute(job, operands, "^", isSquare ? undefined : POWER);
  });
}

/** Multiplying by the reciprocal spares the pass that finds the range of a quotient. */
const BY_NUMBER: DeviceRule = {
  formula: "bilinear",
  plan: (a, b) => PRODUCT.plan(a, { offset: 1 / b.offset, scale: 0 }),
};

/**
 * Float64 samples are worked on where they are, on the host: one pass costs no more than rounding and uploading them,
 * and loses nothing. Once a sample is in float32, given so or computed, the backend does the work and keeps the result.
 */
export async function compute(job: Job, operands: Operands, operation: Operation, rule?: DeviceRule): Promise<Curves> {
  const rounded = rule && isRounded(operands) && (await applyOnDevice(job, operands, rule));
  return rounded || applyExactly(job, operands, operation);
}

/** A single curve is cheap to read, and no reason to round a whole sample. */
function isRounded({ a, b, lead }: Operands): boolean {
  return [a, b].some((side) => side instanceof Curves && side.length === lead.length && side.precision === "float32");
}

function operate(
  caller: string,
  a: unknown,
  b: unknown,
  options: RunOptions | undefined,
  work: (job: Job, operands: Operands) => Promise<Curves>,
): Promise<Curves> {
  return runJob(caller, options, [], (job) => operateOn(job, a, b, work));
}

async function operateOn(
  job: Job,
  a: unknown,
  b: unknown,
  work: (job: Job, operands: Operands) => Promise<Curves>,
): Promise<Curves> {
  const { caller } = job;
  if (a instanceof Curves) expectSample(caller, "a", a);
  if (b instanceof Curves) expectSample(caller, "b", b);
  const samples = [a, b].filter((side) => side instanceof Curves);
  if (samples.length === 0) {
    throw new TensorFdaError("INVALID_INPUT", caller, `a or b must be curves, got ${show(a)} and ${show(b)}`);
  }
  const [joint, other = joint] = samples.filter(({ channelNames }) => channelNames.length > 0);
  if (joint) {
    expectChannels(caller, other, joint.channelNames);
    return mapChannels(job, joint, (_, name) => {
      const [left, right] = [a, b].map((side) =>
        side === joint || side === other ? job.own((side as Curves).channel(name)) : side,
      );
      return operateOn(job, left, right, work);
    });
  }
  const lead = samples.reduce((first, second) => (second.length > first.length ? second : first));
  const [left, right] = [a, b].map((side, at) =>
    side instanceof Curves ? side : readNumbers(caller, "ab"[at], side, lead),
  );
  const apply = async (first: CheckedOperand, second: CheckedOperand, own: Curves): Promise<Curves> =>
    work(
      job,
      first instanceof Curves && second instanceof Curves
        ? await pairUp(job, first, second)
        : { a: first, b: second, lead: own },
    );
  if (!lead.isOnlyRagged || samples.some(({ length }) => length !== 1 && length !== lead.length))
    return apply(left, right, lead);
  return mapRegridded(job, lead, async (batch, from) => {
    const rowsOf = async (side: CheckedOperand): Promise<CheckedOperand> => {
      if (side === lead) return batch;
      if (!(side instanceof Curves)) return side.length > 1 ? side.subarray(from, from + batch.length) : side;
      return interpolateOnto(
        job,
        side.length > 1 ? job.own(side.slice(from, from + batch.length)) : side,
        batch.points,
      );
    };
    return apply(await rowsOf(left), await rowsOf(right), batch);
  });
}

function readNumbers(caller: string, name: string, given: unknown, lead: Curves): CheckedOperand {
  if (Number.isFinite(given)) return Float64Array.of(given as number);
  if (!isList(given)) {
    const problem = `${name} must be curves, a finite number or one number a curve, got ${show(given)}`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  if (given.length !== lead.length) {
    const problem = `${name} has ${given.length} numbers for ${lead.length} curves`;
    const advice = "for one number a point, make a single curve with curves([values], { grid })";
    throw new TensorFdaError("SHAPE_MISMATCH", caller, `${problem}; ${advice}`);
  }
  return Float64Array.from(given, (value, i) => {
    // A curve with no point has no integral or feature either.
    if (Number.isFinite(value) || (Number.isNaN(value) && lead.counts?.[i] === 0)) return value as number;
    const problem = `${name}[${i}], for ${lead.nameOf(i)}, is ${show(value)}; it must be a finite number`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  });
}
