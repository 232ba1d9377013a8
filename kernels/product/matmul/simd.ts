import { type KernelContext, quietly } from "../../runtime/context.js";
import type { Workload } from "../../runtime/wasm/run.js";
import { type MatmulInput, sizesOf, type Transposes } from "./contract.js";
import { multiplyTiles } from "../../generated/matmul.js";
import { arrayLike, type KernelMatrix, simdMatrix } from "../../runtime/precision.js";
import type { Shape } from "../../runtime/transfer.js";
import { FEWEST_ITEMS, TILE, TILE_SCRATCH_BYTES, tileCost, tilesAlong } from "../tiles/simd.js";

/** A taller item packs the right operand less often. */
const TALLEST = 4;
/** The steps of one item: enough to be worth a partial product, and few enough to end soon. */
const [FEWEST_STEPS, MOST_STEPS] = [2048, 32768];

/** How a product is cut into items, as the arguments of `multiplyTiles`. */
interface MatmulPlan {
  workload: Workload & { scratchBytes: number };
  sizes: Record<"rows" | "columns" | "depth" | "tileRows" | "slabs", number> &
    Record<"transposeA" | "transposeB" | "symmetric", boolean>;
}

export function matmulPlan(
  [rows, columns, depth]: number[],
  transposes: Transposes,
  symmetric = false,
  slabs = 1,
): MatmulPlan {
  const spare = Math.floor((tilesAlong(rows) * tilesAlong(columns)) / FEWEST_ITEMS);
  const height = symmetric ? 1 : Math.max(1, Math.min(TALLEST, spare, Math.floor(MOST_STEPS / depth)));
  const items = Math.ceil(rows / (height * TILE)) * tilesAlong(columns) * slabs;
  const cost = (height * tileCost(rows, columns, depth / slabs)) / (symmetric ? 2 : 1);
  const { transposeA = false, transposeB = false } = transposes;
  return {
    workload: { items, cost, scratchBytes: TILE_SCRATCH_BYTES },
    sizes: { rows, columns, depth, tileRows: height * TILE, slabs, transposeA, transposeB, symmetric },
  };
}

/** Adds up the rows of `slabs`, and gives the sum this shape. */
export function sumOfSlabs<Matrix extends KernelMatrix>(
  context: KernelContext,
  slabs: Matrix,
  shape: Shape,
): Promise<Matrix> {
  const [count, size] = slabs.shape;
  const { workload, sizes } = matmulPlan([1, size, count], {});
  const ones = new (arrayLike(slabs))(count).fill(1);
  return simdMatrix(context, multiplyTiles, [slabs, shape], workload, {
    a: ones,
    b: slabs,
    ...sizes,
  }) as Promise<Matrix>;
}

export async function matmulSimd<Matrix extends KernelMatrix>(
  context: KernelContext,
  input: MatmulInput<Matrix>,
): Promise<Matrix> {
  const { a, b } = input;
  const [rows, columns, depth] = sizesOf(input);
  // A small result of long sums has too few tiles for the threads, so its sums are cut into slabs.
  const wanted = FEWEST_ITEMS / Math.max(1, tilesAlong(rows) * tilesAlong(columns));
  const slabs = Math.max(1, Math.floor(Math.min(wanted, depth / FEWEST_STEPS)));
  const symmetric = a === b && !input.transposeA !== !input.transposeB;
  const { workload, sizes } = matmulPlan([rows, columns, depth], input, symmetric, slabs);
  const shape: Shape = slabs === 1 ? [rows, columns] : [slabs, rows * columns];
  const products = (await simdMatrix(context, multiplyTiles, [a, shape], workload, { a, b, ...sizes })) as Matrix;
  if (slabs === 1) return products;
  const sum = await sumOfSlabs(quietly(context), products, [rows, columns]);
  products.dispose();
  return sum;
}
