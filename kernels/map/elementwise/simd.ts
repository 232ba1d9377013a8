import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { ElementwiseInput } from "./contract.js";
import { CANCELLED, COEFFICIENTS, FORMULAS, LARGEST_EXPONENT, UNSAFE } from "./formulas.js";
import { rowStep } from "../../runtime/lines.js";
import { formulaRows } from "../../generated/elementwise.js";
import { simdTensor } from "../../runtime/wasm/run.js";

export function elementwiseSimd(context: KernelContext, input: ElementwiseInput): Promise<Tensor2D> {
  const { u, v, mask, coefficients } = input;
  const [n, m] = [coefficients.length / COEFFICIENTS, u.shape[1]];
  const limits = { unsafe: UNSAFE, cancelled: CANCELLED, largestExponent: LARGEST_EXPONENT };
  const layout = { m, uStep: rowStep(u), vStep: rowStep(v), formula: FORMULAS.indexOf(input.formula) };
  const workload = { items: n, cost: 30 * m };
  return simdTensor(context, formulaRows, [n, m], workload, { u, v, mask, coefficients, ...layout, ...limits });
}
