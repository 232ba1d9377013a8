import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly, within } from "../../runtime/context.js";
import type { SpatialSignsInput } from "./contract.js";
import { takeRows } from "../../map/take-rows/index.js";
import { INVERSE_DISTANCE_SHADER, SIGN_SUM_SHADER } from "./shader.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { mapRows } from "../../runtime/gpu/rows.js";

/** Rows whose signs one invocation sums. */
const MAX_OTHERS = 1024;

/** Adds the signs from one block of rows at a time, so that the whole matrix of distances is never held. */
export async function spatialSignsGpu(context: KernelContext, { x }: SpatialSignsInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const gpu = await Gpu.open(context);
  const step = Math.max(1, Math.min(MAX_OTHERS, Math.floor(gpu.share(2) / Math.max(n, m))));
  let earlier: Tensor2D | undefined;
  for (let from = 0; from < n; from += step) {
    const count = Math.min(step, n - from);
    const others = await takeRows(quietly(context), {
      x,
      rows: Int32Array.from({ length: count }, (_, i) => from + i),
    });
    const common = { rows: n, tables: { others }, integers: { m, count } };
    const [start, middle, end] = [from / n, (from + count / 2) / n, (from + count) / n];
    const invert = { ...common, columns: count, cost: 6 * m, inputs: { x } };
    const inverses = await mapRows(within(context, start, middle), INVERSE_DISTANCE_SHADER, invert);
    const add = { ...common, columns: m, cost: 6 * count, inputs: { x, inverses, earlier } };
    const sums: Tensor2D = await mapRows(within(context, middle, end), SIGN_SUM_SHADER, add);
    for (const tensor of [others, inverses, earlier]) tensor?.dispose();
    earlier = sums;
  }
  return earlier as Tensor2D;
}
