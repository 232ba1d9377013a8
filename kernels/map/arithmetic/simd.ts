import { calculateRows } from "../../generated/arithmetic.js";
import type { KernelContext } from "../../runtime/context.js";
import type { HostMatrix } from "../../runtime/host-matrix.js";
import { rowStep } from "../../runtime/lines.js";
import { allocateMatrix } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { type ArithmeticInput, OPERATIONS, shapeOf } from "./contract.js";
import { arithmeticCpu } from "./reference.js";

export async function arithmeticSimd(context: KernelContext, input: ArithmeticInput): Promise<HostMatrix> {
  // Powers agree with `**` to the last bit, which only the runtime's own routine ensures.
  if (input.operation === "^") return arithmeticCpu(context, input);
  const { a, b } = input;
  const [n, m] = shapeOf(input);
  const out = allocateMatrix(context, [n, m]);
  const operation = OPERATIONS.indexOf(input.operation);
  const workload = { items: n, cost: (operation < OPERATIONS.indexOf("^") ? 20 : 60) * m };
  const layout = { m, aStep: rowStep(a), bStep: rowStep(b), aVaries: a.columns > 1, bVaries: b.columns > 1 };
  await runSimd(context, calculateRows, workload, { a, b, out, operation, ...layout });
  return out;
}
