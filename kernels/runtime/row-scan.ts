// What must be known of new values at once. It is synchronous, as `curves` is, and so runs on the calling thread.
import { markObserved, rowExtremes } from "../generated/extremes.js";
import { base64 } from "../generated/extremes.plain.js";
import type { HostMatrix, HostValues } from "./host-matrix.js";
import { largeArray } from "./native/pages.js";
import { instanceFor } from "./precision.js";
import { Block } from "./wasm/heap.js";
import { loadNow } from "./wasm/module.js";

export interface RowScan {
  /** Each row's extremes, NaN aside: `low > high` for a row of NaN alone. */
  low: Float64Array;
  high: Float64Array;
  /** If there is a NaN: 0 where it stands and 1 elsewhere, and how many ones each row has. */
  gaps?: { observed: Uint8Array; counts: Int32Array };
}

/** Fewer values are scanned sooner than WebAssembly is set up. */
const WORTH_VECTORS = 2 ** 16;

/** So many values are still in the cache when they are scanned after being copied. */
const PIECE_VALUES = 2 ** 15;

/** With `source`, the matrix is filled from that in the same pass. */
export function scanRows(caller: string, matrix: HostMatrix, source?: HostValues): RowScan {
  const { rows, columns } = matrix;
  const scan: RowScan = { low: new Float64Array(rows), high: new Float64Array(rows) };
  const exports = rows * columns >= WORTH_VECTORS && loadNow(rowExtremes.source, base64)?.exports;
  if (!exports) {
    if (source) matrix.peek().set(source);
    scanPlainly(matrix, scan);
    return scan;
  }
  const step = Math.min(rows, Math.ceil(PIECE_VALUES / columns));
  const rowBytes = columns * (matrix.isFloat64 ? 8 : 4);
  const pinned: Block[] = [];
  const pin = (block: Block): number => {
    const address = block.pin(caller);
    pinned.push(block);
    return address;
  };
  const temporary = (bytes: number): [Block, number] => {
    const block = new Block(caller, bytes);
    const address = pin(block);
    block.dispose();
    return [block, address];
  };
  try {
    const [stage, start] = matrix.block
      ? [undefined, pin(matrix.block) + matrix.byteOffset]
      : temporary(step * rowBytes);
    const [[results, resultsAt], [marks, marksAt]] = [temporary(24 * step), temporary(step * columns)];
    const [values, found, counts, observed] = [matrix.peek(), results.float64(), results.int32(), marks.uint8()];
    const staged = matrix.isFloat64 ? stage?.float64() : stage?.float32();
    for (let from = 0; from < rows; from += step) {
      const count = Math.min(step, rows - from);
      const [first, end] = [from * columns, (from + count) * columns];
      if (source) values.set(source.subarray(first, end), first);
      staged?.set(values.subarray(first, end));
      const x = stage ? start : start + from * rowBytes;
      exports[instanceFor(matrix, rowExtremes).name](0, count, 0, x, resultsAt, columns);
      let hasNaN = false;
      for (let i = 0; i < count; i++) {
        scan.low[from + i] = found[3 * i];
        scan.high[from + i] = found[3 * i + 1];
        hasNaN ||= found[3 * i + 2] !== 0;
      }
      if (!hasNaN) continue;
      exports[instanceFor(matrix, markObserved).name](0, count, 0, x, marksAt, resultsAt, columns);
      scan.gaps ??= noGapsYet(matrix);
      scan.gaps.observed.set(observed.subarray(0, end - first), first);
      scan.gaps.counts.set(counts.subarray(0, count), from);
    }
    return scan;
  } finally {
    for (const block of pinned) block.unpin();
  }
}

function noGapsYet({ rows, columns }: HostMatrix): NonNullable<RowScan["gaps"]> {
  return { observed: largeArray(Uint8Array, rows * columns).fill(1), counts: new Int32Array(rows).fill(columns) };
}

function scanPlainly(matrix: HostMatrix, scan: RowScan): void {
  const { rows, columns } = matrix;
  const values = matrix.peek();
  for (let i = 0; i < rows; i++) {
    let least = Infinity;
    let most = -Infinity;
    for (let at = i * columns, end = at + columns; at < end; at++) {
      const value = values[at];
      if (value >= least && value <= most) continue;
      if (value < least) least = value;
      if (value > most) most = value;
      if (value === value) continue;
      scan.gaps ??= noGapsYet(matrix);
      scan.gaps.observed[at] = 0;
      scan.gaps.counts[i]--;
    }
    scan.low[i] = least;
    scan.high[i] = most;
  }
}
