import type { KernelContext } from "../../runtime/context.js";
import type { PairwiseInput } from "./contract.js";
import { REDUCTIONS } from "../reductions.js";
import { reduceBlocks } from "../../generated/reduce.js";
import type { Block } from "../../runtime/wasm/heap.js";
import { runSimd, type Workload } from "../../runtime/wasm/run.js";

/** Scratch for one vector of distances. */
export const VECTOR_BYTES = 16;
/** Floats of `x` in a block: they should stay in the second-level cache. */
const BLOCK_FLOATS = 2 ** 14;

interface Destination {
  firstRow: number;
  rows: number;
  /** A matrix to fill, or the length of the lists in scratch. */
  out?: Block;
  k?: number;
  scratch: Partial<Workload>;
}

/** Runs a reduction's generated loop on some rows of `x` and all rows of `y`. */
export async function reduceSimd(
  context: KernelContext,
  input: PairwiseInput,
  destination: Destination,
): Promise<void> {
  const { x, y, xTotals, yTotals, exponent = 0 } = input;
  const { firstRow, rows: nx, out, k = 0, scratch } = destination;
  const [ny, m] = y.shape;
  const blockRows = Math.min(nx, Math.ceil(BLOCK_FLOATS / m));
  const blockColumns = 4 * Math.ceil(Math.min(ny, (64 * BLOCK_FLOATS) / (blockRows * m)) / 4);
  const items = Math.ceil(nx / blockRows) * Math.ceil(ny / blockColumns);
  const reduction = Object.keys(REDUCTIONS).indexOf(input.reduction);
  const levels = input.levels ?? new Float32Array(m);
  await runSimd(
    context,
    reduceBlocks,
    { items, cost: (3 * blockRows + 4) * blockColumns * m, ...scratch },
    { x, y, out, firstRow, nx, ny, m, blockRows, blockColumns, k, reduction, exponent, levels, xTotals, yTotals },
  );
}
