import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { ElementwiseInput } from "./contract.js";
import { CANCELLED, COEFFICIENTS, type Formula, LARGEST_EXPONENT, UNSAFE } from "./formulas.js";
import { download, uploadRows } from "../../runtime/transfer.js";

/** NaN where the result is unsafe. `k` is the row's coefficients. */
type Evaluator = (p: number, q: number, k: Float32Array) => number;

function logarithm(p: number, k: Float32Array): number {
  if (k[4] + p <= CANCELLED * (k[4] + Math.abs(k[0]))) return NaN;
  return k[4] ? Math.log1p(p) : Math.log(p);
}

function exponential(power: number, k: Float32Array): number {
  if (Math.abs(power) > LARGEST_EXPONENT) return NaN;
  return k[4] ? Math.expm1(power) : Math.exp(power);
}

const EVALUATORS: Record<Formula, Evaluator> = {
  bilinear: (p, q, k) => k[4] * p + k[5] * q + k[6] * p * q,
  ratio: (p, q, k) =>
    Math.abs(k[7] + q) <= CANCELLED * (k[7] + Math.abs(k[2])) ? NaN : (k[4] * p + k[5] * q + k[6]) / (k[7] + q),
  fold: (p, _, k) => Math.max(p, k[4] - p),
  log: (p, _, k) => logarithm(p, k),
  exp: (p, _, k) => exponential(p, k),
  power: (p, _, k) => (p === 0 && k[0] === 0 && k[5] > 0 ? 0 : exponential(k[5] * logarithm(p, k), k)),
};

export async function elementwiseCpu(context: KernelContext, input: ElementwiseInput): Promise<Tensor2D> {
  const { coefficients } = input;
  const m = input.u.shape[1];
  const u = await download(context, input.u);
  const v = await download(context, input.v);
  const mask = input.mask && (await download(context, input.mask));
  const evaluate = EVALUATORS[input.formula];
  return uploadRows(context, [coefficients.length / COEFFICIENTS, m], (result, from, to) => {
    for (let i = from; i < to; i++) {
      const k = coefficients.subarray(i * COEFFICIENTS, (i + 1) * COEFFICIENTS);
      for (let at = i * m; at < (i + 1) * m; at++) {
        const value =
          mask && !mask[at] ? 0 : evaluate(k[0] + k[1] * u[at % u.length], k[2] + k[3] * v[at % v.length], k);
        result[at] = Math.abs(value) < UNSAFE ? value : UNSAFE;
      }
    }
  });
}
