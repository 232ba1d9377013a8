import { rowExtremes } from "../generated/extremes.js";
import type { Resource } from "./context.js";
import { largeCopy } from "./native/pages.js";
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
  Values: Float32ArrayConstructor | Float64ArrayConstructor;
  values?: HostValues;
  block?: Block;
  holders: number;
  dependants?: Resource[];
}

/**
 * An immutable row-major matrix on the host, with NaN in gaps: the user's exact values, or a float64 kernel's result.
 *
 * Fresh memory costs several times more to touch than to fill. So large copies and results lie in the recycled memory
 * of the SIMD kernels, which read them in place; they move out if JavaScript asks for `values`.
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
    const Values = values instanceof Float64Array ? Float64Array : Float32Array;
    return new HostMatrix({ Values, values, holders: 0 }, 0, values.length / columns, columns);
  }

  /** Takes a block over. It may be filled later, until the matrix is first read. */
  static inBlock(
    block: Block,
    [rows, columns]: [number, number],
    Values: Storage["Values"] = Float64Array,
  ): HostMatrix {
    return new HostMatrix({ Values, block, holders: 0 }, 0, rows, columns);
  }

  static copyOf(caller: string, values: HostValues, columns: number): HostMatrix {
    const recycles = stagedBytes <= Math.max(MOST_LEFT_STAGED, values.byteLength) && loadedNow(rowExtremes.source);
    const block = values.byteLength >= WORTH_STAGING && recycles ? Block.ifRoom(caller, values.byteLength) : undefined;
    if (!block) return HostMatrix.over(largeCopy(values), columns);
    stagedBytes += block.bytes;
    block.attach({ dispose: unstage.bind(null, block.bytes) });
    const Values = values instanceof Float64Array ? Float64Array : Float32Array;
    const matrix = HostMatrix.inBlock(block, [values.length / columns, columns], Values);
    matrix.peek().set(values);
    return matrix;
  }

  get shape(): [number, number] {
    return [this.rows, this.columns];
  }

  /** What a matrix shares with its slices: a key for anything derived from their values. */
  get identity(): object {
    return this.storage;
  }

  /** Frees a resource along with the last of this matrix and its slices. */
  attach(dependant: Resource): void {
    (this.storage.dependants ??= []).push(dependant);
  }

  get isFloat64(): boolean {
    return this.storage.Values === Float64Array;
  }

  /** The memory that SIMD kernels can read in place, from `byteOffset` on. */
  get block(): Block | undefined {
    return this.storage.block;
  }

  get byteOffset(): number {
    return this.firstRow * this.columns * this.storage.Values.BYTES_PER_ELEMENT;
  }

  /** An ordinary array, which stays valid for as long as it is held. Never write to it. */
  get values(): HostValues {
    const { storage } = this;
    if (storage.block) {
      storage.values = storage.block.detach<HostValues>(storage.Values);
      storage.block = undefined;
    }
    return this.peek();
  }

  /** The values where they lie, valid only until the next `await` or allocation. */
  peek(): HostValues {
    const { block, values } = this.storage;
    const all = (this.isFloat64 ? block?.float64() : block?.float32()) ?? (values as HostValues);
    return all.subarray(this.firstRow * this.columns, (this.firstRow + this.rows) * this.columns);
  }

  /** Rows `[from, to)` in the same memory, to be disposed separately. */
  slice(from: number, to: number): HostMatrix {
    return new HostMatrix(this.storage, this.firstRow + from, to - from, this.columns);
  }

  extremes(caller: string): RowExtremes {
    const { rows, columns, block } = this;
    const result = { low: new Float64Array(rows), high: new Float64Array(rows), hasNaN: false };
    const loaded = loadedNow(rowExtremes.source);
    if (block && loaded) {
      const out = new Block(caller, 24 * rows);
      const source = block.pin(caller) + this.byteOffset;
      const { name } = (this.isFloat64 && rowExtremes.float64) || rowExtremes;
      loaded.exports[name](0, rows, 0, source, out.pin(caller), columns);
      const found = out.float64();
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
    if (--this.storage.holders > 0) return;
    this.storage.block?.dispose();
    for (const dependant of this.storage.dependants?.splice(0) ?? []) dependant.dispose();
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
