import { backend, engine, findBackendFactory, setBackend, type Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, within } from "../context.js";
import { formatBytes, messageOf, TensorFdaError } from "../error.js";
import type { Shape } from "../transfer.js";
import { WebglDevice } from "../webgl/device.js";
import { WebgpuDevice } from "../webgpu/device.js";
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
import { homeOf, onDevice, readBack, readWords } from "./read-back.js";

/** Operations in one dispatch: some tens of milliseconds on a slow GPU, or on a processor that stands in for one. */
const DISPATCH_COST = { hardware: 2 ** 32, emulated: 2 ** 24 };

/** What a shader can read. An absent input leaves its constant `has_NAME` false. */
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
}

/** The active device, as one call uses it. The context owns every array made through it. */
export class Gpu {
  /** The most words in one array. */
  readonly capacity: number;
  readonly dispatchCost: number;

  private constructor(
    readonly context: KernelContext,
    private readonly device: Device,
  ) {
    this.capacity = Math.min(device.capacity, lowerLimits.capacity);
    this.dispatchCost = Math.min(DISPATCH_COST[device.emulated ? "emulated" : "hardware"], lowerLimits.dispatchCost);
  }

  /** Replaces the device first if it was lost. */
  static async open(context: KernelContext): Promise<Gpu> {
    const device = activeDevice(context);
    if (device.lost !== undefined) await restart(context, device);
    return new Gpu(context, activeDevice(context));
  }

  /** The same, with progress that covers only `[from, to]` of this one's. */
  within(from: number, to: number): Gpu {
    return new Gpu(within(this.context, from, to), this.device);
  }

  /** The same, for the work on `count` of `total` items. */
  part({ from, count }: { from: number; count: number }, total: number): Gpu {
    return this.within(from / total, (from + count) / total);
  }

  /** The words of working memory in one of `arrays` arrays that are held at once. */
  share(arrays: number): number {
    return Math.min(this.capacity, Math.floor(this.context.memoryBudget / 4 / arrays));
  }

  async create(element: Element, length: number): Promise<DeviceArray> {
    const words = length * WORDS[element];
    if (words > this.capacity) {
      const sizes = `${formatBytes(4 * words)} in one piece, and this GPU allows ${formatBytes(4 * this.capacity)}`;
      throw new TensorFdaError(
        "TOO_LARGE",
        this.context.caller,
        `the work needs ${sizes}; use a coarser grid or the simd backend`,
      );
    }
    return this.context.own(await this.#try(() => this.device.create(element, length)));
  }

  /** An input on the device. A tensor stays there; anything else is freed when the array is disposed. */
  async bind(input: NonNullable<Input>): Promise<DeviceArray> {
    if (ArrayBuffer.isView(input)) return this.#upload(input);
    const { device } = this;
    const isOnThisBackend = homeOf(input) === device.backend;
    if (!isOnThisBackend || !device.holds(input)) {
      gpuCounts.uploads++;
      const array = await this.#upload(await readBack(this.context, input));
      // Another call may have brought the tensor over meanwhile.
      if (!isOnThisBackend || device.holds(input)) return array;
      device.attach(input, array);
    }
    return this.context.own(await this.#try(() => device.view(input)));
  }

  /** A tensor that takes the array over. */
  toTensor(array: DeviceArray, shape: Shape): Tensor2D {
    const tensor = engine().makeTensor(new Float32Array(0), shape, "float32", this.device.backend) as Tensor2D;
    this.device.attach(tensor, array);
    return this.context.own(tensor);
  }

  /** The first words of an array, bit for bit. */
  read(array: DeviceArray, words: number): Promise<Int32Array> {
    return readWords(this.context, this.device, array, words);
  }

  async readFloats(array: DeviceArray): Promise<Float32Array> {
    return new Float32Array((await this.read(array, array.length)).buffer);
  }

  /** Runs a shader in short dispatches, between which the call can be aborted. */
  async launch(launch: GpuLaunch): Promise<void> {
    const inputs: Launch["inputs"] = {};
    const bound: DeviceArray[] = [];
    for (const [name, input] of Object.entries(launch.inputs)) {
      if (!input || "element" in input) inputs[name] = input ?? null;
      else bound.push((inputs[name] = await this.bind(input)));
    }
    const family = this.context.family === "webgpu" ? "webgpu" : "webgl";
    const source = typeof launch.source === "string" ? launch.source : launch.source[family];
    const prepared = this.context.own(await this.#try(() => this.device.prepare({ ...launch, source, inputs })));
    const { rows, columns } = prepared;
    const step = Math.max(1, Math.min(prepared.limit, Math.floor(this.dispatchCost / Math.max(1, launch.cost))));
    for (const span of spans(rows, columns, step)) {
      gpuCounts.dispatches++;
      await this.#try(() => prepared.dispatch(span));
      await this.#throttle(span.rows * span.columns * launch.cost);
      await this.context.checkpoint((span.row * columns + span.column + span.rows * span.columns) / (rows * columns));
    }
    for (const resource of [prepared, ...bound]) resource.dispose();
  }

  /** Runs a shader whose one output `y` has an element for each item. */
  async map(element: Element, launch: Omit<GpuLaunch, "outputs">): Promise<DeviceArray> {
    const y = await this.create(element, launch.rows * launch.columns);
    await this.launch({ ...launch, outputs: { y } });
    return y;
  }

  async #upload(values: Float32Array | Int32Array): Promise<DeviceArray> {
    const array = await this.create(values instanceof Int32Array ? "int" : "float", values.length);
    gpuCounts.bytesUploaded += values.byteLength;
    for (let from = 0; from < values.length; from += TRANSFER_WORDS) {
      if (from > 0) await this.context.checkpoint();
      await this.#try(() => this.device.write(array, from, values.subarray(from, from + TRANSFER_WORDS)));
    }
    return array;
  }

  /** Keeps about two full dispatches queued: enough to keep the device busy, and little to wait for after an abort. */
  async #throttle(cost: number): Promise<void> {
    const queue = queues.get(this.device) ?? { cost: 0 };
    queues.set(this.device, queue);
    queue.cost += cost;
    if (queue.cost < this.dispatchCost / 2) return;
    const { earlier } = queue;
    Object.assign(queue, { cost: 0, earlier: this.device.finished() });
    await earlier;
  }

  #try<T>(work: () => Promise<T>): Promise<T> {
    return onDevice(this.context, this.device, work);
  }
}

const queues = new WeakMap<Device, { cost: number; earlier?: Promise<void> }>();
const restarts = new WeakMap<Device, Promise<void>>();

/** Cuts a grid into spans of at most `step` cells. */
function* spans(rows: number, columns: number, step: number): Generator<Span> {
  const height = Math.max(1, Math.floor(step / columns));
  for (let row = 0; row < rows; row += height) {
    for (let column = 0; column < columns; column += step) {
      yield { row, rows: Math.min(height, rows - row), column, columns: Math.min(step, columns - column) };
    }
  }
}

function activeDevice({ caller, family }: KernelContext): Device {
  const active = backend();
  const device =
    devices.get(active) ?? (family === "webgpu" ? new WebgpuDevice(active) : new WebglDevice(caller, active));
  devices.set(active, device);
  return device;
}

/** Starts the backend anew from its own factory. The swap is instant, so other calls never find no backend. */
async function restart({ caller, family }: KernelContext, lost: Device): Promise<void> {
  const replace = async (): Promise<void> => {
    lost.backend.dispose();
    engine().registry[family] = await findBackendFactory(family)();
    await setBackend(family);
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
