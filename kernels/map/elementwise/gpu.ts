import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { ElementwiseInput } from "./contract.js";
import { CANCELLED, COEFFICIENTS, FORMULAS, LARGEST_EXPONENT, UNSAFE } from "./formulas.js";
import { rowStep } from "../../runtime/lines.js";
import { ELEMENTWISE_SHADER } from "./shader.js";
import { splitBroadcast } from "../../runtime/gpu/broadcast.js";
import { mapRows } from "../../runtime/gpu/rows.js";

export function elementwiseGpu(context: KernelContext, input: ElementwiseInput): Promise<Tensor2D> {
  const { u, v, mask, coefficients } = input;
  const [n, m] = [coefficients.length / COEFFICIENTS, u.shape[1]];
  const { inputs, tables } = splitBroadcast(n, { left: u, right: v, mask });
  return mapRows(context, ELEMENTWISE_SHADER, {
    rows: n,
    columns: m,
    cost: 50,
    inputs: { ...inputs, coefficients },
    tables,
    integers: { leftStep: rowStep(u), rightStep: rowStep(v), formula: FORMULAS.indexOf(input.formula) },
    floats: { unsafeValue: UNSAFE, cancelled: CANCELLED, largestExponent: LARGEST_EXPONENT },
  });
}
