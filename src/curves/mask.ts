import { largeArray } from "../../kernels/runtime/native/pages.js";

/** Which points each curve has. It always stays on the host, so that no decision waits for a device. */
export class Mask {
  /** The columns of each curve's first and last point; -1 for a curve with none. */
  readonly first: Int32Array;
  readonly last: Int32Array;

  /**
   * @param observed - `[n, m]`: 1 for a value, 0 for a gap.
   * @param counts - How many points each curve has.
   */
  private constructor(
    readonly observed: Uint8Array,
    readonly columns: number,
    readonly counts: Int32Array,
  ) {
    this.first = new Int32Array(counts.length).fill(-1);
    this.last = new Int32Array(counts.length).fill(-1);
    for (let i = 0, start = 0; i < counts.length; i++, start += columns) {
      if (counts[i] === 0) continue;
      this.first[i] = observed[start] ? 0 : observed.indexOf(1, start) - start;
      this.last[i] = observed[start + columns - 1] ? columns - 1 : observed.lastIndexOf(1, start + columns - 1) - start;
    }
  }

  /** Curves without a gap have no mask. */
  static of(observed: Uint8Array, columns: number, counts?: Int32Array): Mask | null {
    const hasGaps = counts ? counts.some((count) => count < columns) : observed.includes(0);
    return hasGaps ? new Mask(observed, columns, counts ?? countsOf(observed, columns)) : null;
  }

  takeRows(rows: Int32Array): Mask | null {
    return Mask.of(
      copyRows(this.observed, this.columns, rows),
      this.columns,
      rows.map((row) => this.counts[row]),
    );
  }
}

function countsOf(observed: Uint8Array, columns: number): Int32Array {
  const counts = new Int32Array(observed.length / columns);
  for (let i = 0; i < counts.length; i++) {
    let count = 0;
    for (let at = i * columns, end = at + columns; at < end; at++) count += observed[at];
    counts[i] = count;
  }
  return counts;
}

/** Up to this many elements, a loop is quicker than making a view to copy from. */
const LONGEST_LOOP = 32;

/** The chosen rows of a row-major matrix. */
export function copyRows<T extends Uint8Array | Float32Array | Float64Array>(
  matrix: T,
  columns: number,
  rows: Int32Array,
): T {
  const copy = largeArray(matrix.constructor as new (length: number) => T, rows.length * columns);
  for (let i = 0, end = 1; i < rows.length; i = end++) {
    // Neighbouring rows are copied together.
    while (end < rows.length && rows[end] === rows[end - 1] + 1) end++;
    const [source, target, length] = [rows[i] * columns, i * columns, (end - i) * columns];
    if (length > LONGEST_LOOP) copy.set(matrix.subarray(source, source + length), target);
    else for (let k = 0; k < length; k++) copy[target + k] = matrix[source + k];
  }
  return copy;
}

/** Copies a row-major matrix into a wider one with as many rows, from its column `first` on. */
export function placeColumns<T extends Uint8Array | Float32Array | Float64Array>(
  source: T,
  columns: number,
  target: T,
  first: number,
): void {
  const width = target.length / (source.length / columns);
  for (let from = 0, at = first; from < source.length; from += columns, at += width) {
    target.set(source.subarray(from, from + columns), at);
  }
}

/** Row-major matrices of these many rows, as one. */
export function sideBySide(blocks: readonly Float64Array[], rows: number): Float64Array {
  const whole = new Float64Array(blocks.reduce((sum, { length }) => sum + length, 0));
  let first = 0;
  for (const block of blocks) {
    placeColumns(block, block.length / rows, whole, first);
    first += block.length / rows;
  }
  return whole;
}

/** The rows, among `count`, of the curves that have a point. */
export function rowsWithPoints(mask: { counts?: Int32Array } | null, count: number): Int32Array {
  const rows = new Int32Array(count).map((_, row) => row);
  const counts = mask?.counts;
  return counts ? rows.filter((row) => counts[row] > 0) : rows;
}
