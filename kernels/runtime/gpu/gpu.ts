import { engine, findBackendFactory, setBackend, type Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import { HandOver, type KernelContext, within } from "../context.js";
import { formatBytes, messageOf, TensorFdaError } from "../error.js";
import type { Shape } from "../transfer.js";
import type { Block } from "../wasm/heap.js";
import { blockOf } from "../wasm/tensors.js";
import { WebglDevice } from "../webgl/device.js";
import { WebgpuDevice } from "../webgpu/device.js";
import { Batch } from "./batch.js";
import {
  type Device,
  type DeviceArray,
  devices,
  type Element,
  gpuCounts,
  type Launch,
  lowerLimits,
  type Span,
  TRANSFER_WORDS,
  WORDS,
} from "./device.js";
import { allocate, releaseSpare } from "./memory.js";
import type { Load } from "./pacer.js";
import { homeOf, onDevice, readBack, readWords } from "./read-back.js";
import { findUpload, keepUpload } from "./uploads.js";

/** Operations in one dispatch: some tens of milliseconds on a slow GPU, or on a processor that stands in for one. */
const DISPATCH_COST = { hardware: 2 ** 32, emulated: 2 ** 24 };

/** Operations in one thread: about a tenth of a second. No dispatch is shorter than its longest thread. */
const THREAD_COST = 2 ** 23;

/** What a shader can read. An array must not change until the kernel ends. An absent input leaves its constant `has_NAME` false. */
export type Input = Tensor | Float32Array | Int32Array | null | undefined;

/**
 * WGSL that defines `fn run(row: i32, column: i32)`, which is called once for each item of a launch. The runner
 * declares the rest: `item`, which is `row * columns + column`; integers and floats as `u.NAME`; up to 8 flat,
 * row-major arrays; and for each input a constant `has_NAME`. Outputs start as zeros. A source is compiled once, so
 * sizes belong in `integers`, not in its text.
 *
 * WebGL runs the subset that `translate` describes, and writes `y[item]` of at most 4 outputs. A shader has two sources
 * only where WebGPU gains from more: workgroup memory, or several results from one thread.
 */
export type Shader = string | { webgpu: string; webgl: string };

export interface GpuLaunch extends Omit<Launch, "source" | "inputs"> {
  source: Shader;
  inputs: Record<string, Input | DeviceArray>;
  /** The operations of an item's busiest thread. Default: an even share of `cost`. */
  serialCost?: number;
}

/**
 * The device, as one kernel uses it. The context owns every array made through it. Launches are gathered, and go to
 * the device together when there are enough of them or a result is asked for.
 */
export class Gpu {
  /** The most words in one array. */
  readonly capacity: number;
  readonly dispatchCost: number;

  private constructor(
    readonly context: KernelContext,
    readonly device: Device,
    private readonly batch: Batch,
  ) {
    this.capacity = Math.min(device.capacity, lowerLimits.capacity);
    this.dispatchCost = limitsOf(device).cost;
  }

  /** Replaces the device first if it was lost. */
  static async open(context: KernelContext): Promise<Gpu> {
    const found = deviceOf(context);
    if (found.lost !== undefined) await restart(context, found);
    const device = deviceOf(context);
    return new Gpu(context, device, context.own(new Batch(context, device, limitsOf(device))));
  }

  /** The same, with progress that covers only `[from, to]` of this one's. */
  within(from: number, to: number): Gpu {
    return new Gpu(within(this.context, from, to), this.device, this.batch);
  }

  /** The same, for the work on `count` of `total` items. */
  part({ from, count }: { from: number; count: number }, total: number): Gpu {
    return this.within(from / total, (from + count) / total);
  }

  /** The words of working memory in one of `arrays` arrays that are held at once. */
  share(arrays: number): number {
    return Math.min(this.capacity, Math.floor(this.context.memoryBudget / 4 / arrays));
  }

  /** An array for a shader to write. */
  async create(element: Element, length: number): Promise<DeviceArray> {
    const { array, isRecycled } = await this.#allocate(element, length);
    if (isRecycled) this.batch.add(() => this.device.clear(array), [array]);
    return array;
  }

  /** An input on the device. A tensor stays there; anything else is freed when the array is disposed. */
  async bind(input: NonNullable<Input>): Promise<DeviceArray> {
    if (ArrayBuffer.isView(input)) return this.#write(() => input);
    const { device } = this;
    const isOnThisBackend = homeOf(input) === device.backend;
    if (isOnThisBackend && device.holds(input)) return this.context.own(await this.#try(() => device.view(input)));
    const block = blockOf(input);
    if (block) return this.#bindBlock(block);
    const values = await readBack(this.context, input);
    const array = await this.upload(() => values);
    // Another call may have brought the tensor over meanwhile.
    if (isOnThisBackend && !device.holds(input)) device.attach(input, array);
    return array;
  }

  /** An array that other calls may use at once. The memory behind `values` may move, so it is asked for anew. */
  async upload(values: () => Float32Array | Int32Array): Promise<DeviceArray> {
    gpuCounts.uploads++;
    const array = await this.#write(values);
    await this.batch.submit();
    return array;
  }

  /** A tensor that takes this hold on the array over. */
  async toTensor(array: DeviceArray, shape: Shape): Promise<Tensor2D> {
    await this.batch.submit();
    const tensor = engine().makeTensor(new Float32Array(0), shape, "float32", this.device.backend) as Tensor2D;
    this.device.attach(tensor, array);
    array.dispose();
    return this.context.own(tensor);
  }

  /** The first words of an array, bit for bit. */
  async read(array: DeviceArray, words: number): Promise<Int32Array> {
    await this.batch.submit();
    return readWords(this.context, this.device, array, words);
  }

  async readFloats(array: DeviceArray): Promise<Float32Array> {
    return new Float32Array((await this.read(array, array.length)).buffer);
  }

  /** Runs a shader in short dispatches, between which the call can be aborted. A long thread hands the kernel over. */
  async launch(launch: GpuLaunch): Promise<void> {
    const family = this.context.family === "webgpu" ? "webgpu" : "webgl";
    const threads = family === "webgpu" ? (launch.lanes ?? 1) : 1;
    const { serialCost = launch.cost / threads } = launch;
    if (serialCost > limitsOf(this.device).serialCost) throw new HandOver();
    const inputs: Launch["inputs"] = {};
    const bound: DeviceArray[] = [];
    for (const [name, input] of Object.entries(launch.inputs)) {
      if (!input || "element" in input) inputs[name] = input ?? null;
      else bound.push((inputs[name] = await this.bind(input)));
    }
    const source = typeof launch.source === "string" ? launch.source : launch.source[family];
    const { rows, columns, limit, dispatch } = await this.#try(() =>
      this.device.prepare({ ...launch, source, inputs }),
    );
    const arrays = [...Object.values(inputs), ...Object.values(launch.outputs)].filter((array) => array !== null);
    const step = Math.max(1, Math.min(limit, Math.floor(this.dispatchCost / Math.max(1, launch.cost))));
    for (const span of spans(rows, columns, step)) {
      const cells = span.rows * span.columns;
      gpuCounts.dispatches++;
      this.batch.add(() => dispatch(span), arrays, { cost: cells * launch.cost, serialCost });
      if (this.batch.isFull) await this.batch.submit();
      await this.context.checkpoint((span.row * columns + span.column + cells) / (rows * columns));
    }
    for (const array of bound) array.dispose();
  }

  /** Runs a shader whose one output `y` has an element for each item. */
  async map(element: Element, launch: Omit<GpuLaunch, "outputs">): Promise<DeviceArray> {
    const y = await this.create(element, launch.rows * launch.columns);
    await this.launch({ ...launch, outputs: { y } });
    return y;
  }

  /** A tensor of the `simd` backend stays there, and its copy is cached. */
  async #bindBlock(block: Block): Promise<DeviceArray> {
    const found = findUpload(this.device, block, () => true);
    if (found) return this.context.own(found.array);
    const array = await this.upload(() => block.float32());
    keepUpload(this.device, block, { array, note: null });
    return array;
  }

  async #allocate(element: Element, length: number): ReturnType<typeof allocate> {
    const words = length * WORDS[element];
    if (words > this.capacity) {
      const sizes = `${formatBytes(4 * words)} in one piece, and this GPU allows ${formatBytes(4 * this.capacity)}`;
      throw new TensorFdaError(
        "TOO_LARGE",
        this.context.caller,
        `the work needs ${sizes}; use a coarser grid or the simd backend`,
      );
    }
    if (this.batch.bytesKeptAlive > this.context.memoryBudget / 16) await this.batch.submit();
    const allocation = await this.#try(() => allocate(this.device, element, length));
    this.context.own(allocation.array);
    return allocation;
  }

  async #write(values: () => Float32Array | Int32Array): Promise<DeviceArray> {
    const { array } = await this.#allocate(values() instanceof Int32Array ? "int" : "float", values().length);
    gpuCounts.bytesUploaded += array.bytes;
    for (let from = 0; from < array.length; from += TRANSFER_WORDS) {
      if (from > 0) {
        await this.batch.submit();
        await this.context.checkpoint();
      }
      this.batch.add(() => this.device.write(array, from, values().subarray(from, from + TRANSFER_WORDS)), [array]);
    }
    return array;
  }

  #try<T>(work: () => Promise<T>): Promise<T> {
    return onDevice(this.context, this.device, work);
  }
}

const restarts = new WeakMap<Device, Promise<void>>();

/** The most that one dispatch may ask. */
function limitsOf({ emulated }: Device): Load {
  return {
    cost: Math.min(DISPATCH_COST[emulated ? "emulated" : "hardware"], lowerLimits.dispatchCost),
    serialCost: Math.min(THREAD_COST, lowerLimits.threadCost),
  };
}

/** Cuts a grid into spans of at most `step` cells. */
function* spans(rows: number, columns: number, step: number): Generator<Span> {
  const height = Math.max(1, Math.floor(step / columns));
  for (let row = 0; row < rows; row += height) {
    for (let column = 0; column < columns; column += step) {
      yield { row, rows: Math.min(height, rows - row), column, columns: Math.min(step, columns - column) };
    }
  }
}

function deviceOf({ caller, family }: KernelContext): Device {
  const backend = engine().registry[family];
  const device =
    devices.get(backend) ?? (family === "webgpu" ? new WebgpuDevice(backend) : new WebglDevice(caller, backend));
  devices.set(backend, device);
  return device;
}

/** Starts the backend anew from its own factory. The swap is instant, so other calls never find no backend. */
async function restart({ caller, family }: KernelContext, lost: Device): Promise<void> {
  const replace = async (): Promise<void> => {
    releaseSpare(lost);
    lost.backend.dispose();
    engine().registry[family] = await findBackendFactory(family)();
    if (engine().backendName === family) await setBackend(family);
  };
  const pending = restarts.get(lost) ?? replace();
  restarts.set(lost, pending);
  try {
    await pending;
  } catch (cause) {
    restarts.delete(lost);
    const problem = `the GPU was lost (${lost.lost}) and did not restart: ${messageOf(cause)}; try again, or switch to the simd backend`;
    throw new TensorFdaError("DEVICE_ERROR", caller, problem, { cause });
  }
}
