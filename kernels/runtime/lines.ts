import type { KernelMatrix } from "./precision.js";

/** Whether a kernel treats each row, or each column, as one list of values: a line. */
export type Axis = "rows" | "columns";

/** Value `k` of line `i` is element `i * lineStep + k * step` of the row-major matrix. */
export interface Lines {
  lines: number;
  length: number;
  lineStep: number;
  step: number;
}

export function linesOf({ shape: [n, m] }: KernelMatrix, axis: Axis): Lines {
  return axis === "rows"
    ? { lines: n, length: m, lineStep: m, step: 1 }
    : { lines: m, length: n, lineStep: 1, step: m };
}

/** The elements from one row of an operand to the next: 0 for a single row that serves them all. */
export function rowStep(operand: KernelMatrix | null | undefined): number {
  return operand && operand.shape[0] > 1 ? operand.shape[1] : 0;
}
