import type { KernelContext } from "../../runtime/context.js";
import type { HostValues } from "../../runtime/host-matrix.js";
import { fillMatrix, type KernelMatrix, valuesOf } from "../../runtime/precision.js";
import { gridStrideOf, type ObservedRows } from "./contract.js";

/** One row without its gaps. */
export interface PackedRow {
  row: number;
  columns: Int32Array;
  y: Float64Array;
  /** The places of the values: grid points, or column numbers without a grid. */
  t: Float64Array;
}

type Rows<Matrix> = ObservedRows<Matrix> & { grid?: Float64Array };

/** An `[n, width]` matrix of gaps, or of `empty`, of which `fill` writes each row that has a value. */
export async function fillFromRows<Matrix extends KernelMatrix>(
  context: KernelContext,
  { x, gaps, grid }: Rows<Matrix>,
  { width, cost, empty }: { width: number; cost: number; empty?: number },
  fill: (target: HostValues, packed: PackedRow) => void,
): Promise<Matrix> {
  const [n, m] = x.shape;
  const values = await valuesOf(context, x);
  const all = Int32Array.from({ length: m }, (_, j) => j);
  const hasValue = (at: number): boolean => (gaps ? gaps.observed[at] === 1 : !Number.isNaN(values[at]));
  const filled = await fillMatrix(context, [x, [n, width]], 16 * m + cost, (result, from, to) => {
    for (let row = from; row < to; row++) {
      const columns = all.filter((j) => hasValue(row * m + j));
      const y = new Float64Array(columns).map((j) => values[row * m + j]);
      const t = new Float64Array(columns).map((j) => grid?.[row * gridStrideOf({ x, grid }) + j] ?? j);
      const target = result.subarray(row * width, (row + 1) * width).fill(empty ?? gapIn(result));
      if (columns.length > 0) fill(target, { row, columns, y, t });
    }
  });
  return filled as Matrix;
}

/** Replaces each row's values with as many new ones, at about `valueCost` operations each. NaN makes a gap. */
export function mapRows<Matrix extends KernelMatrix>(
  context: KernelContext,
  input: Rows<Matrix>,
  valueCost: number,
  map: (packed: PackedRow) => Float64Array,
): Promise<Matrix> {
  const width = input.x.shape[1];
  return fillFromRows(context, input, { width, cost: width * valueCost }, (target, packed) => {
    map(packed).forEach((value, k) => (target[packed.columns[k]] = Number.isNaN(value) ? gapIn(target) : value));
  });
}

export function gapIn(values: HostValues): number {
  return values instanceof Float64Array ? NaN : 0;
}
