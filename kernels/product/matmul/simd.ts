import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { MatmulInput } from "./contract.js";
import { multiplyTiles } from "../../generated/linear.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";
import { TILE_SCRATCH_BYTES, tileCost, tilesAlong } from "../tiles/simd.js";

interface MatmulPlan {
  items: number;
  shape: [number, number];
  sizes: Record<"rows" | "columns" | "depth" | "transposeA" | "transposeB", number>;
}

export function matmulPlan(a: number[], b: number[], flags: Omit<MatmulInput, "a" | "b">): MatmulPlan {
  const [rows, depth] = flags.transposeA ? [a[1], a[0]] : a;
  const columns = b[flags.transposeB ? 0 : 1];
  return {
    items: tilesAlong(rows) * tilesAlong(columns),
    shape: [rows, columns],
    sizes: { rows, columns, depth, transposeA: flags.transposeA ? 1 : 0, transposeB: flags.transposeB ? 1 : 0 },
  };
}

export async function matmulSimd(context: KernelContext, { a, b, ...flags }: MatmulInput): Promise<Tensor2D> {
  const { items, shape, sizes } = matmulPlan(a.shape, b.shape, flags);
  const out = allocate(context, 4 * shape[0] * shape[1]);
  const workload = { items, cost: tileCost(...shape, sizes.depth), scratchBytes: TILE_SCRATCH_BYTES };
  await runSimd(context, multiplyTiles, workload, { a, b, out, ...sizes });
  return toTensor(context, out, shape);
}
