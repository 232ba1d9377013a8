import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { MatmulInput } from "./contract.js";
import { multiplyTiles } from "../../generated/matmul.js";
import { simdTensor } from "../../runtime/wasm/run.js";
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

export function matmulSimd(context: KernelContext, { a, b, ...flags }: MatmulInput): Promise<Tensor2D> {
  const { items, shape, sizes } = matmulPlan(a.shape, b.shape, flags);
  const workload = { items, cost: tileCost(...shape, sizes.depth), scratchBytes: TILE_SCRATCH_BYTES };
  return simdTensor(context, multiplyTiles, shape, workload, { a, b, ...sizes });
}
