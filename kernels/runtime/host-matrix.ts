import type { Resource } from "./context.js";
import { largeArray } from "./native/pages.js";
import { Block } from "./wasm/heap.js";
import { hasWasmSimd } from "./wasm/features.js";

export type HostValues = Float32Array | Float64Array;

export interface Cell {
  row: number;
  column: number;
  value: number;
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

  /** Room for a copy of `values`, to be filled through `peek` before it is first read. */
  static like(caller: string, values: HostValues, columns: number): HostMatrix {
    const Values = values instanceof Float64Array ? Float64Array : Float32Array;
    const bytes = values.byteLength;
    const recycles = bytes >= WORTH_STAGING && stagedBytes <= Math.max(MOST_LEFT_STAGED, bytes) && hasWasmSimd();
    const block = recycles ? Block.ifRoom(caller, bytes) : undefined;
    if (!block) return HostMatrix.over(largeArray<HostValues>(Values, values.length), columns);
    stagedBytes += bytes;
    block.attach({ dispose: unstage.bind(null, bytes) });
    return HostMatrix.inBlock(block, [values.length / columns, columns], Values);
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

  /** The first infinite element, for an error message. */
  findInfinity(): Cell | undefined {
    const values = this.peek();
    const at = values.findIndex((value) => Math.abs(value) === Infinity);
    return at < 0 ? undefined : { row: Math.floor(at / this.columns), column: at % this.columns, value: values[at] };
  }

  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    if (--this.storage.holders > 0) return;
    this.storage.block?.dispose();
    for (const dependant of this.storage.dependants?.splice(0) ?? []) dependant.dispose();
  }
}

/** Not a closure of `like`, which would keep the user's array alive. */
function unstage(bytes: number): void {
  stagedBytes -= bytes;
}
