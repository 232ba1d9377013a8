import { formatBytes, TensorFdaError } from "../error.js";
import { HUGE_PAGE, largeCopy, preferHugePages } from "../native/pages.js";
import { canShareMemory } from "#threads";

const PAGE = 2 ** 16;
const ALIGNMENT = 64;
const BALLAST_STEP = 2 ** 22;
/** Below this lie the modules' constant tables; see scripts/build-wasm.ts. */
const HEAP_START = 2 ** 20;

/** Past this size, idle blocks move out to ordinary buffers, so that only one call's data must fit in the 4 GiB. */
export const heapLimits = { spillAbove: 3 * 2 ** 30 };

interface Span {
  address: number;
  bytes: number;
  ballast?: ArrayBuffer;
}

let memory: WebAssembly.Memory | undefined;
let capacity = 0;
/** Free spans by address. The last one runs to the end of the address space. */
let free: Span[] = [];
/** Least recently used first. */
const placed = new Set<Block>();

let bytesPlaced = 0;
/** The most that has been placed at once since the collector last freed a forgotten result. */
let bytesAnnounced = 0;

/** Call it when the collector has freed a result: evidently more may be forgotten. */
export function noteCollection(): void {
  bytesAnnounced = bytesPlaced;
}

/**
 * The collector cannot see WebAssembly memory, so it would never run for the sake of forgotten results. Growth is
 * announced to it by an ordinary buffer, which nothing touches and which therefore takes no real memory.
 */
function announceGrowth(): ArrayBuffer | undefined {
  const growth = bytesPlaced - bytesAnnounced;
  if (growth < BALLAST_STEP) return undefined;
  bytesAnnounced = bytesPlaced;
  return new ArrayBuffer(Math.min(growth, 2 ** 28));
}

export function wasmMemory(): WebAssembly.Memory {
  // Phones refuse to reserve the whole 4 GiB.
  for (let maximum = 2 ** 16; !memory; maximum /= 2) {
    try {
      memory = new WebAssembly.Memory({ initial: HEAP_START / PAGE, maximum, shared: canShareMemory() });
      // The spare page lets a vector load run past the end of the last block.
      capacity = (maximum - 1) * PAGE;
      free = [{ address: HEAP_START, bytes: capacity - HEAP_START }];
    } catch (error) {
      if (maximum <= 2 ** 11) throw error;
    }
  }
  return memory;
}

function claim(bytes: number, limit: number): number | undefined {
  const heap = wasmMemory();
  const span = free.find((candidate) => candidate.bytes >= bytes);
  if (!span) return undefined;
  const { address } = span;
  const missing = address + bytes + PAGE - heap.buffer.byteLength;
  if (missing > 0) {
    if (address + bytes > limit) return undefined;
    try {
      // A huge page is given only where all of it may be used, so the memory ends one further on.
      heap.grow(Math.ceil(Math.min(missing + HUGE_PAGE, capacity + PAGE - heap.buffer.byteLength) / PAGE));
    } catch {
      return undefined;
    }
    preferHugePages(heap.buffer);
  }
  span.address += bytes;
  span.bytes -= bytes;
  if (span.bytes === 0) free.splice(free.indexOf(span), 1);
  return address;
}

function release(span: Span): void {
  const after = free.findIndex((other) => other.address > span.address);
  const at = after < 0 ? free.length : after;
  free.splice(at, 0, span);
  for (const index of [at, at - 1]) {
    const [left, right] = [free[index], free[index + 1]];
    if (!left || !right || left.address + left.bytes !== right.address) continue;
    left.bytes += right.bytes;
    free.splice(index + 1, 1);
  }
}

function claimOrSpill(caller: string, bytes: number): number {
  let address = claim(bytes, heapLimits.spillAbove);
  if (bytes < capacity) {
    for (const block of placed) {
      if (address !== undefined) break;
      if (block.spill()) address = claim(bytes, heapLimits.spillAbove);
    }
  }
  address ??= claim(bytes, capacity);
  if (address !== undefined) return address;
  const problem = `${formatBytes(bytes)} more do not fit in the ${formatBytes(capacity)} that WebAssembly can address`;
  throw new TensorFdaError("TOO_LARGE", caller, `${problem}; pass the curves in batches`);
}

/** Memory for SIMD kernels. It starts with arbitrary content. A view is valid only until the next `await` or allocation. */
export class Block {
  #span: Span | undefined;
  #spilled: ArrayBuffer | undefined;
  #pins = 0;
  #disposed = false;
  #dependants: { dispose(): void }[] = [];

  constructor(
    caller: string,
    readonly bytes: number,
  ) {
    this.#place(caller);
  }

  /** A block, unless it would crowd out others. */
  static ifRoom(caller: string, bytes: number): Block | undefined {
    wasmMemory();
    return bytesPlaced + 2 * bytes < Math.min(capacity, heapLimits.spillAbove) ? new Block(caller, bytes) : undefined;
  }

  uint8(): Uint8Array {
    return new Uint8Array(...this.#location(), this.bytes);
  }

  int32(): Int32Array {
    return new Int32Array(...this.#location(), this.bytes / 4);
  }

  float32(): Float32Array {
    return new Float32Array(...this.#location(), this.bytes / 4);
  }

  float64(): Float64Array {
    return new Float64Array(...this.#location(), this.bytes / 8);
  }

  /** Fixes the block in WebAssembly memory until `unpin`, and gives its address. */
  pin(caller: string): number {
    const span = this.#span ?? this.#place(caller);
    placed.delete(this);
    placed.add(this);
    this.#pins++;
    return span.address;
  }

  unpin(): void {
    if (--this.#pins === 0 && this.#disposed) this.#vacate();
  }

  /** Moves the content out to an ordinary buffer, unless a kernel is using it. */
  spill(): boolean {
    if (this.#pins > 0) return false;
    this.#spilled ??= this.#copy();
    this.#vacate();
    return true;
  }

  /** Disposes the block and gives its content as an ordinary array. */
  detach<Values>(Values: new (buffer: ArrayBuffer) => Values): Values {
    const values = new Values(this.#spilled ?? this.#copy());
    this.dispose();
    return values;
  }

  /** Ties something derived from this block's content, such as an index, to its lifetime. */
  attach(dependant: { dispose(): void }): void {
    if (this.#disposed) dependant.dispose();
    else this.#dependants.push(dependant);
  }

  dispose(): void {
    this.#disposed = true;
    this.#spilled = undefined;
    for (const dependant of this.#dependants.splice(0)) dependant.dispose();
    if (this.#pins === 0) this.#vacate();
  }

  #place(caller: string): Span {
    const bytes = Math.ceil((this.bytes + 1) / ALIGNMENT) * ALIGNMENT;
    const address = claimOrSpill(caller, bytes);
    bytesPlaced += bytes;
    this.#span = { address, bytes, ballast: announceGrowth() };
    if (this.#spilled) this.uint8().set(new Uint8Array(this.#spilled));
    this.#spilled = undefined;
    placed.add(this);
    return this.#span;
  }

  #vacate(): void {
    if (!this.#span) return;
    const { address, bytes } = this.#span;
    release({ address, bytes });
    bytesPlaced -= bytes;
    this.#span = undefined;
    placed.delete(this);
  }

  #copy(): ArrayBuffer {
    return largeCopy(this.uint8()).buffer as ArrayBuffer;
  }

  #location(): [ArrayBufferLike, number] {
    return this.#span ? [wasmMemory().buffer, this.#span.address] : [this.#spilled as ArrayBuffer, 0];
  }
}

/** Bytes of WebAssembly memory in use, for leak tests. */
export function heapBytes(): number {
  return bytesPlaced;
}
