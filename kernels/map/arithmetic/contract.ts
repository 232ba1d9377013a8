import type { HostMatrix } from "../../runtime/host-matrix.js";

/** Numbered as in arithmetic.as.ts. The first five take two operands, and the others ignore `b`. */
// prettier-ignore
export const OPERATIONS = [
  "+", "-", "*", "/", "^", "abs", "sqrt", "exp", "expm1", "log", "log1p", "log2", "log10",
  "sin", "cos", "tan", "tanh", "sign", "floor", "ceil", "round", "trunc",
] as const;
export type Operation = (typeof OPERATIONS)[number];

/** In float64. An operand with one row serves every row, and one with one column every column. */
export interface ArithmeticInput {
  operation: Operation;
  a: HostMatrix;
  b: HostMatrix;
}

export function shapeOf({ a, b }: ArithmeticInput): [number, number] {
  return [Math.max(a.rows, b.rows), Math.max(a.columns, b.columns)];
}

export function calculate(operation: Operation, a: number, b: number): number {
  switch (operation) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return a / b;
    case "^":
      return a ** b;
    default:
      return Math[operation](a);
  }
}
