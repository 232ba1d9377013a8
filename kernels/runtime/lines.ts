import type { Tensor2D } from "@tensorflow/tfjs-core";

/** Whether a kernel treats each row, or each column, as one list of values: a line. */
export type Axis = "rows" | "columns";

/** Value `k` of line `i` is element `i * lineStep + k * step` of the row-major matrix. */
export interface Lines {
  lines: number;
  length: number;
  lineStep: number;
  step: number;
}

export function linesOf({ shape: [n, m] }: Tensor2D, axis: Axis): Lines {
  return axis === "rows"
    ? { lines: n, length: m, lineStep: m, step: 1 }
    : { lines: m, length: n, lineStep: 1, step: m };
}

/** The elements from one row of an operand to the next: 0 for a single row that serves them all. */
export function rowStep(operand: Tensor2D | null | undefined): number {
  return operand && operand.shape[0] > 1 ? operand.shape[1] : 0;
}
