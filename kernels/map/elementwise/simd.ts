import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { ElementwiseInput } from "./contract.js";
import { CANCELLED, COEFFICIENTS, FORMULAS, LARGEST_EXPONENT, UNSAFE } from "./formulas.js";
import { rowStep } from "../../runtime/lines.js";
import { formulaRows } from "../../generated/elementwise.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";

export async function elementwiseSimd(context: KernelContext, input: ElementwiseInput): Promise<Tensor2D> {
  const { u, v, mask, coefficients } = input;
  const [n, m] = [coefficients.length / COEFFICIENTS, u.shape[1]];
  const out = allocate(context, 4 * n * m);
  const limits = { unsafe: UNSAFE, cancelled: CANCELLED, largestExponent: LARGEST_EXPONENT };
  const layout = { m, uStep: rowStep(u), vStep: rowStep(v), formula: FORMULAS.indexOf(input.formula) };
  await runSimd(
    context,
    formulaRows,
    { items: n, cost: 30 * m },
    { u, v, mask, coefficients, out, ...layout, ...limits },
  );
  return toTensor(context, out, [n, m]);
}
