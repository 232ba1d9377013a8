import { rowExtremes } from "../generated/extremes.js";
import { Block } from "./wasm/heap.js";
import { loadedNow } from "./wasm/module.js";

export type HostValues = Float32Array | Float64Array;

/** Each row's extremes, NaN aside: `low > high` for a row of NaN alone. */
export interface RowExtremes {
  low: Float64Array;
  high: Float64Array;
  hasNaN: boolean;
}

/** Smaller copies come from memory that the runtime recycles by itself. */
const WORTH_STAGING = 2 ** 20;

/** Once this many staged bytes are undisposed, copies go to ordinary arrays, which the collector frees much sooner. */
const MOST_LEFT_STAGED = 2 ** 25;

let stagedBytes = 0;

/** The memory behind a matrix and its slices. */
interface Storage {
  values?: Float32Array | Float64Array;
  block?: Block;
  holders: number;
}

/**
 * An immutable row-major matrix of exact values on the host.
 *
 * Fresh memory costs several times more to touch than to fill. So, once SIMD kernels are loaded, a large float32 copy
 * is made in their recycled memory, where they can also read it in place; it moves out if JavaScript asks for it.
 */
export class HostMatrix {
  #disposed = false;

  private constructor(
    private readonly storage: Storage,
    readonly firstRow: number,
    readonly rows: number,
    readonly columns: number,
  ) {
    storage.holders++;
  }

  /** Takes `values` over. */
  static over(values: HostValues, columns: number): HostMatrix {
    return new HostMatrix({ values, holders: 0 }, 0, values.length / columns, columns);
  }

  static copyOf(caller: string, values: HostValues, columns: number): HostMatrix {
    const stageable = values instanceof Float32Array && values.byteLength >= WORTH_STAGING && columns >= 4;
    const recycles = stagedBytes <= Math.max(MOST_LEFT_STAGED, values.byteLength) && loadedNow(rowExtremes.source);
    const block = stageable && recycles ? Block.ifRoom(caller, values.byteLength) : undefined;
    if (!block) return HostMatrix.over(values.slice(), columns);
    stagedBytes += block.bytes;
    block.attach({ dispose: unstage.bind(null, block.bytes) });
    block.float32().set(values);
    return new HostMatrix({ block, holders: 0 }, 0, values.length / columns, columns);
  }

  /** The memory that SIMD kernels can read in place, from `firstRow` on. */
  get block(): Block | undefined {
    return this.storage.block;
  }

  /** An ordinary array, which stays valid for as long as it is held. Never write to it. */
  get values(): HostValues {
    const { storage } = this;
    if (storage.block) {
      storage.values = storage.block.detach(Float32Array);
      storage.block = undefined;
    }
    return this.peek();
  }

  /** The values where they lie, valid only until the next `await` or allocation. */
  peek(): HostValues {
    const all = this.storage.block?.float32() ?? (this.storage.values as HostValues);
    return all.subarray(this.firstRow * this.columns, (this.firstRow + this.rows) * this.columns);
  }

  /** Rows `[from, to)` in the same memory, to be disposed separately. */
  slice(from: number, to: number): HostMatrix {
    return new HostMatrix(this.storage, this.firstRow + from, to - from, this.columns);
  }

  extremes(caller: string): RowExtremes {
    const { rows, columns, block } = this;
    const result = { low: new Float64Array(rows), high: new Float64Array(rows), hasNaN: false };
    if (block) {
      const out = new Block(caller, 12 * rows);
      const source = block.pin(caller) + 4 * this.firstRow * columns;
      loadedNow(rowExtremes.source)?.exports[rowExtremes.name](0, rows, 0, source, out.pin(caller), columns);
      const found = out.float32();
      for (let i = 0; i < rows; i++) {
        result.low[i] = found[3 * i];
        result.high[i] = found[3 * i + 1];
        result.hasNaN ||= found[3 * i + 2] !== 0;
      }
      block.unpin();
      out.unpin();
      out.dispose();
    } else {
      const values = this.peek();
      for (let i = 0; i < rows; i++) scanRow(values, i, columns, result);
    }
    return result;
  }

  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    if (--this.storage.holders === 0) this.storage.block?.dispose();
  }
}

function scanRow(values: HostValues, row: number, columns: number, result: RowExtremes): void {
  let least = Infinity;
  let most = -Infinity;
  for (let at = row * columns, end = at + columns; at < end; at++) {
    const value = values[at];
    if (value >= least && value <= most) continue;
    if (value < least) least = value;
    if (value > most) most = value;
    if (value !== value) result.hasNaN = true;
  }
  result.low[row] = least;
  result.high[row] = most;
}

/** Not a closure of `copyOf`, which would keep the user's array alive. */
function unstage(bytes: number): void {
  stagedBytes -= bytes;
}
