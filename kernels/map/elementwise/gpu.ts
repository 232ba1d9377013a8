import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { ElementwiseInput } from "./contract.js";
import { CANCELLED, COEFFICIENTS, FORMULAS, LARGEST_EXPONENT, UNSAFE } from "./formulas.js";
import { rowStep } from "../../runtime/lines.js";
import { ELEMENTWISE_GLSL } from "./glsl.js";
import { ELEMENTWISE_WGSL } from "./wgsl.js";
import { partOperands } from "../../runtime/gpu/broadcast.js";
import { runRows } from "../../runtime/gpu/rows.js";

export async function elementwiseGpu(context: KernelContext, input: ElementwiseInput): Promise<Tensor2D> {
  const { u, v, mask, coefficients } = input;
  const [n, m] = [coefficients.length / COEFFICIENTS, u.shape[1]];
  const { inputs, tables } = partOperands(n, { left: u, right: v, mask });
  const { y } = await runRows(
    context,
    { wgsl: ELEMENTWISE_WGSL, glsl: ELEMENTWISE_GLSL },
    {
      rows: n,
      columns: m,
      cost: 50,
      inputs: { ...inputs, coefficients },
      tables,
      outputs: { y: m },
      integers: { m, leftStep: rowStep(u), rightStep: rowStep(v), formula: FORMULAS.indexOf(input.formula) },
      floats: { refused: UNSAFE, cancelled: CANCELLED, largestExponent: LARGEST_EXPONENT },
    },
  );
  return y;
}
