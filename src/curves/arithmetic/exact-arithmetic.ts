import type { Operation } from "../../../kernels/map/arithmetic/contract.js";
import { arithmetic } from "../../../kernels/map/arithmetic/index.js";
import { calculate } from "../../../kernels/map/arithmetic/contract.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import type { Job } from "../../core/job.js";
import { show } from "../../core/options.js";
import { Curves } from "../curves.js";
import { mapInFloat64, ofBatch } from "../float64.js";
import { showPoint } from "../show-point.js";
import type { CheckedOperand, Operands } from "./operands.js";

/** In float64, in one pass over the values. A gap on either side gives a gap; any other result must be finite. */
export async function applyExactly(job: Job, operands: Operands, operation: Operation): Promise<Curves> {
  const { a, b, lead } = operands;
  const matrix = await mapInFloat64(job, lead, lead.points.length, async ({ x }, batch, firstRow) => {
    const operand = async (side: CheckedOperand): Promise<HostMatrix> => {
      if (side === lead) return x;
      const isWhole = side.length === 1 || batch === lead;
      if (side instanceof Curves)
        return (isWhole ? side : job.own(side.slice(firstRow, firstRow + batch.length))).matrix(job);
      return HostMatrix.over(isWhole ? side : ofBatch(side, batch, firstRow), 1);
    };
    const isSquare = operation === "^" && !(b instanceof Curves) && b.every((exponent) => exponent === 2);
    const left = await operand(a);
    return arithmetic(
      job,
      isSquare ? { operation: "*", a: left, b: left } : { operation, a: left, b: await operand(b) },
    );
  });
  const magnitudes = await magnitudesOf(job, operands, operation);
  const keepsGaps = [a, b].every((side) => side === lead || !(side instanceof Curves && side.mask));
  try {
    return lead.withMatrix(job, matrix, { magnitudes, mask: keepsGaps ? lead.mask : undefined });
  } catch (error) {
    const place = matrix.findInfinity();
    throw place ? await notFinite(job, operands, operation, place) : error;
  }
}

/** For the operations whose result is bounded by their operands. */
async function magnitudesOf(
  job: Job,
  { a, b, lead }: Operands,
  operation: Operation,
): Promise<Float64Array | undefined> {
  if (operation !== "+" && operation !== "-" && operation !== "*") return undefined;
  const sizesOf = async (side: CheckedOperand): Promise<Float64Array> =>
    side instanceof Curves ? side.magnitudes(job) : side.map((value) => Math.abs(value) || 0);
  const [left, right] = [await sizesOf(a), await sizesOf(b)];
  const magnitudes = new Float64Array(lead.length);
  for (let i = 0; i < magnitudes.length; i++) {
    const [p, q] = [left[left.length > 1 ? i : 0], right[right.length > 1 ? i : 0]];
    magnitudes[i] = operation === "*" ? p * q : p + q;
  }
  return magnitudes;
}

async function notFinite(
  job: Job,
  operands: Operands,
  operation: Operation,
  { row, column }: { row: number; column: number },
): Promise<TensorFdaError> {
  const valueOf = async (side: CheckedOperand): Promise<number> =>
    side instanceof Curves
      ? (await job.own(side.take([row % side.length])).dense(job, "float64"))[column]
      : side[row % side.length];
  const [a, b] = [await valueOf(operands.a), await valueOf(operands.b)];
  const expression = operation.length === 1 ? `${a} ${operation} ${b}` : `${operation}(${a})`;
  return outOfDomain(
    job,
    `${subjectOf(operands.lead, row, column, expression)} is ${show(calculate(operation, a, b))}`,
  );
}

export function subjectOf(x: Curves, row: number, column: number, expression: string): string {
  return `for ${x.nameOf(row)} at ${showPoint(x.points[column], x.gridType)}, ${expression}`;
}

export function outOfDomain(job: Job, found: string): TensorFdaError {
  const advice = "shift or zoom the curves, or leave a gap there with a mapValues function that returns null";
  return new TensorFdaError("OUT_OF_DOMAIN", job.caller, `${found}; ${advice}`);
}
