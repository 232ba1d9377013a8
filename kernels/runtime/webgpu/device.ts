import type { KernelBackend, Tensor } from "@tensorflow/tfjs-core";
import { describeAdapter } from "../gpu/adapters.js";
import {
  compileOnce,
  type Device,
  DeviceArray,
  type Element,
  type Launch,
  lowerLimits,
  type Mapped,
  MAX_DISPATCHES,
  type PreparedLaunch,
  type Span,
  WORDS,
} from "../gpu/device.js";
import { Pacer } from "../gpu/pacer.js";
import { Pool } from "../gpu/pool.js";
import { GROUP_SIZE, moduleFrame } from "./source.js";

/** The parts of TensorFlow.js's `WebGPUBackend` that we use. */
interface StockBackend extends KernelBackend {
  device: GPUDevice;
  adapterInfo: Partial<GPUAdapterInfo>;
  tensorMap: { get(dataId: object): { values?: unknown; resource?: GPUBuffer | null } };
  bufferManager: { numBytesUsed: number; releaseBuffer(buffer: GPUBuffer, reuse?: boolean): void };
  commandEncoder: GPUCommandEncoder | null;
  endComputePassEncoder(): void;
  submitQueue(): void;
}

interface Pipeline {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
}

const ERROR_KINDS: GPUErrorFilter[] = ["validation", "internal", "out-of-memory"];

/** Shaders index with 32-bit integers, and may step a little past the end. */
const MAX_WORDS = 2 ** 30;

/** The uniforms of one dispatch: the alignment that every device accepts. */
const SLOT_WORDS = 64;
const UNSHARED_WORDS = 2 ** 16;

export class WebgpuDevice implements Device {
  readonly backend: StockBackend;
  readonly emulated: boolean;
  readonly longestRead = 2 ** 26;
  readonly pacer = new Pacer();
  readonly pool = new Pool<DeviceArray>();
  lost: string | undefined;
  readonly #device: GPUDevice;
  /** By source, and then by frame: joining the two for every launch would cost more than the launch. */
  readonly #pipelines = new Map<string, Map<string, Promise<Pipeline>>>();
  /** The holds that tensors have on our buffers. */
  readonly #attached = new WeakMap<GPUBuffer, DeviceArray[]>();
  readonly #uniforms: GPUBuffer;
  #unshared: Int32Array<ArrayBuffer> | undefined;
  /** The submission that is being recorded. */
  readonly #slots = new Int32Array(MAX_DISPATCHES * SLOT_WORDS);
  readonly #floatSlots = new Float32Array(this.#slots.buffer);
  #slotsUsed = 0;
  #encoder: GPUCommandEncoder | undefined;

  constructor(backend: KernelBackend) {
    this.backend = backend as StockBackend;
    this.#device = this.backend.device;
    this.emulated = describeAdapter(this.#device.adapterInfo ?? this.backend.adapterInfo).emulated;
    void this.#device.lost.then(({ reason, message }) => (this.lost = message.trim() || reason));
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    this.#uniforms = this.#device.createBuffer({ size: this.#slots.byteLength, usage });
    // The backend's own pool keeps a buffer of every size that it ever saw, failed ones too, so ours stay out of it.
    const manager = this.backend.bufferManager;
    const release = manager.releaseBuffer.bind(manager);
    manager.releaseBuffer = (buffer, reuse) => {
      const array = this.#attached.get(buffer)?.pop();
      if (!array) return release(buffer, reuse);
      manager.numBytesUsed -= array.bytes;
      array.dispose();
    };
  }

  get capacity(): number {
    const { maxBufferSize, maxStorageBufferBindingSize } = this.#device.limits;
    return Math.min(MAX_WORDS, 4 * Math.floor(Math.min(maxBufferSize, maxStorageBufferBindingSize) / 16));
  }

  create(element: Element, length: number): Promise<DeviceArray> {
    return this.#create(element, length, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
  }

  async prepare(launch: Launch): Promise<PreparedLaunch> {
    const { source, rows, columns, lanes, rowsAtOnce = rows } = launch;
    const inputs = Object.values(launch.inputs).filter((array) => array !== null);
    const outputs = Object.values(launch.outputs);
    const frame = moduleFrame(launch);
    const variants = this.#pipelines.get(source) ?? new Map<string, Promise<Pipeline>>();
    this.#pipelines.set(source, variants);
    const compile = (): Promise<Pipeline> => this.#compile(`${frame}\n${source}`, inputs.length, outputs.length);
    const { pipeline, layout } = await compileOnce(variants, frame, compile);
    const entries = [
      { buffer: this.#uniforms, size: 4 * SLOT_WORDS },
      ...[...inputs, ...outputs].map((array) => ({ buffer: bufferOf(array) })),
    ].map((resource, binding) => ({ binding, resource }));
    const itemsPerGroup = lanes === undefined ? GROUP_SIZE : 1;
    const groups = Math.min(this.#device.limits.maxComputeWorkgroupsPerDimension, lowerLimits.workgroups, 2 ** 24);
    let bindGroup: GPUBindGroup | undefined;
    const dispatch = (span: Span): void => {
      const items = span.rows * span.columns;
      const slot = SLOT_WORDS * this.#slotsUsed++;
      const integers = [span.row, span.column, span.row * columns + span.column, items, span.columns];
      integers.push(...Object.values(launch.integers ?? {}));
      this.#slots.fill(0, slot, slot + SLOT_WORDS).set(integers, slot);
      this.#floatSlots.set(Object.values(launch.floats ?? {}), slot + integers.length);
      bindGroup ??= this.#device.createBindGroup({ layout, entries });
      const pass = this.#commands.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindGroup, [4 * slot]);
      pass.dispatchWorkgroups(Math.ceil(items / itemsPerGroup));
      pass.end();
    };
    return { rows, columns, limit: Math.min(groups * itemsPerGroup, rowsAtOnce * columns), dispatch };
  }

  submit(record: () => void): Promise<void> {
    return this.#checked(() => {
      // Stock operations are submitted in batches, and one of them may be what fills our input.
      this.backend.endComputePassEncoder();
      if (this.backend.commandEncoder) this.backend.submitQueue();
      this.#encoder = undefined;
      this.#slotsUsed = 0;
      record();
      const { queue } = this.#device;
      if (this.#slotsUsed > 0) queue.writeBuffer(this.#uniforms, 0, this.#slots, 0, SLOT_WORDS * this.#slotsUsed);
      if (this.#encoder) queue.submit([this.#commands.finish()]);
    });
  }

  write(array: DeviceArray, offset: number, values: Float32Array | Int32Array): void {
    const { queue } = this.#device;
    const words = new Int32Array(values.buffer as ArrayBuffer, values.byteOffset, values.length);
    if (values.buffer instanceof ArrayBuffer) return queue.writeBuffer(bufferOf(array), 4 * offset, words);
    // Shared memory crashes Node's WebGPU, so it passes through an ordinary array that fits in the processor's cache.
    this.#unshared ??= new Int32Array(UNSHARED_WORDS);
    for (let from = 0; from < words.length; from += UNSHARED_WORDS) {
      const piece = words.subarray(from, from + UNSHARED_WORDS);
      this.#unshared.set(piece);
      queue.writeBuffer(bufferOf(array), 4 * (offset + from), this.#unshared, 0, piece.length);
    }
  }

  clear(array: DeviceArray): void {
    this.#commands.clearBuffer(bufferOf(array));
  }

  async read(array: DeviceArray, offset: number, words: number): Promise<Mapped> {
    const key = `staging ${words}`;
    const staging = this.pool.take(key) ?? (await this.#create("int", words, GPUBufferUsage.MAP_READ));
    const buffer = bufferOf(staging);
    try {
      await this.submit(() => this.#commands.copyBufferToBuffer(bufferOf(array), 4 * offset, buffer, 0, 4 * words));
      await buffer.mapAsync(GPUMapMode.READ);
    } catch (error) {
      staging.dispose();
      throw error;
    }
    const hold = new DeviceArray(buffer, "int", words, () => {
      buffer.unmap();
      this.pool.put(key, staging);
    });
    return { words: new Int32Array(buffer.getMappedRange(), 0, words), dispose: () => hold.dispose() };
  }

  finished(): Promise<void> {
    // A loss is reported by the next use of the device.
    return this.#device.queue.onSubmittedWorkDone().catch(() => undefined);
  }

  recordOf(tensor: Tensor): ReturnType<StockBackend["tensorMap"]["get"]> {
    return this.backend.tensorMap.get(tensor.dataId);
  }

  holds(tensor: Tensor): boolean {
    return Boolean(this.recordOf(tensor).resource);
  }

  async view(tensor: Tensor): Promise<DeviceArray> {
    const buffer = this.recordOf(tensor).resource as GPUBuffer;
    return this.#attached.get(buffer)?.[0].share() ?? new DeviceArray(buffer, "float", tensor.size);
  }

  attach(tensor: Tensor, array: DeviceArray): void {
    const buffer = bufferOf(array);
    this.#attached.set(buffer, [...(this.#attached.get(buffer) ?? []), array.share()]);
    this.backend.bufferManager.numBytesUsed += array.bytes;
    Object.assign(this.recordOf(tensor), { resource: buffer, values: null });
  }

  get #commands(): GPUCommandEncoder {
    return (this.#encoder ??= this.#device.createCommandEncoder());
  }

  async #create(element: Element, length: number, use: GPUBufferUsageFlags): Promise<DeviceArray> {
    const size = 4 * WORDS[element] * Math.max(1, length);
    const buffer = await this.#checked(() => this.#device.createBuffer({ size, usage: use | GPUBufferUsage.COPY_DST }));
    return new DeviceArray(buffer, element, length, () => buffer.destroy());
  }

  /** Without error scopes a failed command is only logged, and its output reads as zeros. */
  async #checked<T>(work: () => T): Promise<T> {
    for (const kind of ERROR_KINDS) this.#device.pushErrorScope(kind);
    // A promise catches what `work` throws, so that the scopes are always closed.
    const outcome = new Promise<T>((resolve) => resolve(work()));
    const [result, ...errors] = await Promise.all([outcome, ...ERROR_KINDS.map(() => this.#device.popErrorScope())]);
    const error = errors.find((found) => found !== null);
    if (error) throw new Error(error.message, { cause: error });
    return result;
  }

  async #compile(code: string, inputs: number, outputs: number): Promise<Pipeline> {
    // An automatic layout would drop the arrays that a shader does not use.
    const entries = Array.from({ length: 1 + inputs + outputs }, (_, binding): GPUBindGroupLayoutEntry => {
      const type = binding === 0 ? "uniform" : binding <= inputs ? "read-only-storage" : "storage";
      return { binding, visibility: GPUShaderStage.COMPUTE, buffer: { type, hasDynamicOffset: binding === 0 } };
    });
    const [layout, descriptor] = await this.#checked(() => {
      const layout = this.#device.createBindGroupLayout({ entries });
      const compute = { module: this.#device.createShaderModule({ code }), entryPoint: "main" };
      return [layout, { layout: this.#device.createPipelineLayout({ bindGroupLayouts: [layout] }), compute }] as const;
    });
    return { layout, pipeline: await this.#device.createComputePipelineAsync(descriptor) };
  }
}

function bufferOf(array: DeviceArray): GPUBuffer {
  return array.handle as GPUBuffer;
}
