import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext } from "../../runtime/context.js";
import type { ObservedRows } from "./contract.js";
import { download, upload } from "../../runtime/transfer.js";

/** One row without its gaps. */
export interface PackedRow {
  row: number;
  columns: Int32Array;
  y: Float64Array;
  /** The places of the values: grid points, or column numbers without a grid. */
  t: Float64Array;
}

type Rows = ObservedRows & { grid?: Float64Array };

/** An `[n, width]` tensor of zeros, of which `fill` writes each row that has a value. */
export async function fillFromRows(
  context: KernelContext,
  { x, gaps, grid }: Rows,
  { width, cost }: { width: number; cost: number },
  fill: (target: Float32Array, packed: PackedRow) => void,
): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const values = await download(context, x);
  const all = Int32Array.from({ length: m }, (_, j) => j);
  const result = new Float32Array(n * width);
  await inBlocks(context, n, 16 * m + cost, (from, to) => {
    for (let row = from; row < to; row++) {
      const columns = gaps ? all.filter((j) => gaps.observed[row * m + j]) : all;
      const y = Float64Array.from(columns, (j) => values[row * m + j]);
      const t = Float64Array.from(columns, (j) => grid?.[j] ?? j);
      if (columns.length > 0) fill(result.subarray(row * width, (row + 1) * width), { row, columns, y, t });
    }
  });
  return upload(context, result, [n, width]);
}

/** Replaces each row's values with as many new ones, at about `valueCost` operations each. */
export function mapRows(
  context: KernelContext,
  input: Rows,
  valueCost: number,
  map: (packed: PackedRow) => Float64Array,
): Promise<Tensor2D> {
  const width = input.x.shape[1];
  return fillFromRows(context, input, { width, cost: width * valueCost }, (target, packed) => {
    map(packed).forEach((value, k) => (target[packed.columns[k]] = value));
  });
}
