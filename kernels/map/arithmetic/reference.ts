import type { KernelContext } from "../../runtime/context.js";
import type { HostMatrix } from "../../runtime/host-matrix.js";
import { fillMatrix } from "../../runtime/precision.js";
import { type ArithmeticInput, calculate, shapeOf } from "./contract.js";
import { rowStep } from "../../runtime/lines.js";

export async function arithmeticCpu(context: KernelContext, input: ArithmeticInput): Promise<HostMatrix> {
  const [n, m] = shapeOf(input);
  const filled = await fillMatrix(context, [input.a, [n, m]], 8 * m, (result, from, to) => {
    const [left, right] = [input.a.peek(), input.b.peek()];
    const [leftRow, rightRow] = [rowStep(input.a), rowStep(input.b)];
    const [leftStep, rightStep] = [Number(input.a.columns > 1), Number(input.b.columns > 1)];
    for (let i = from; i < to; i++) {
      for (let j = 0; j < m; j++) {
        const a = left[i * leftRow + j * leftStep];
        const b = right[i * rightRow + j * rightStep];
        const value = calculate(input.operation, a, b);
        result[i * m + j] = Number.isNaN(a) || Number.isNaN(b) ? NaN : Number.isNaN(value) ? Infinity : value;
      }
    }
  });
  return filled as HostMatrix;
}
