import type { KernelBackend, Tensor } from "@tensorflow/tfjs-core";
import { describeAdapter } from "../gpu/adapters.js";
import {
  compileOnce,
  countMemory,
  type Device,
  DeviceArray,
  type Element,
  type Launch,
  lowerLimits,
  type PreparedLaunch,
  type Span,
  WORDS,
} from "../gpu/device.js";
import { GROUP_SIZE, moduleSource, SPAN_FIELDS } from "./source.js";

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

class BufferArray extends DeviceArray {
  constructor(
    readonly buffer: GPUBuffer,
    ...array: ConstructorParameters<typeof DeviceArray>
  ) {
    super(...array);
  }
}

const ERROR_KINDS: GPUErrorFilter[] = ["validation", "internal", "out-of-memory"];

/** Shaders index with 32-bit integers, and may step a little past the end. */
const MAX_WORDS = 2 ** 30;

export class WebgpuDevice implements Device {
  readonly backend: StockBackend;
  readonly emulated: boolean;
  lost: string | undefined;
  readonly #device: GPUDevice;
  readonly #pipelines = new Map<string, Promise<GPUComputePipeline>>();
  /** How to free each of our buffers that a tensor has taken over. */
  readonly #attached = new WeakMap<GPUBuffer, () => void>();

  constructor(backend: KernelBackend) {
    this.backend = backend as StockBackend;
    this.#device = this.backend.device;
    this.emulated = describeAdapter(this.#device.adapterInfo ?? this.backend.adapterInfo).emulated;
    void this.#device.lost.then(({ reason, message }) => (this.lost = message.trim() || reason));
    // The backend's own pool keeps a buffer of every size that it ever saw, failed ones too, so ours stay out of it.
    const manager = this.backend.bufferManager;
    const release = manager.releaseBuffer.bind(manager);
    manager.releaseBuffer = (buffer, reuse) => (this.#attached.get(buffer) ?? (() => release(buffer, reuse)))();
  }

  get capacity(): number {
    const { maxBufferSize, maxStorageBufferBindingSize } = this.#device.limits;
    return Math.min(MAX_WORDS, 4 * Math.floor(Math.min(maxBufferSize, maxStorageBufferBindingSize) / 16));
  }

  async create(element: Element, length: number): Promise<DeviceArray> {
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const size = 4 * WORDS[element] * Math.max(1, length);
    const buffer = await this.#checked(() => this.#device.createBuffer({ size, usage }));
    const count = (bytes: number): void => {
      countMemory(bytes);
      this.backend.bufferManager.numBytesUsed += bytes;
    };
    count(size);
    return new BufferArray(buffer, element, length, () => {
      count(-size);
      buffer.destroy();
    });
  }

  write(array: DeviceArray, offset: number, values: Float32Array | Int32Array): Promise<void> {
    const { buffer, byteOffset, byteLength } = values;
    return this.#checked(() =>
      this.#device.queue.writeBuffer(bufferOf(array), 4 * offset, buffer, byteOffset, byteLength),
    );
  }

  async read(array: DeviceArray, offset: number, target: Int32Array): Promise<void> {
    const size = target.byteLength;
    const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
    const staging = await this.#checked(() => this.#device.createBuffer({ size, usage }));
    countMemory(size);
    try {
      await this.#checked(() =>
        this.#submit((encoder) => encoder.copyBufferToBuffer(bufferOf(array), 4 * offset, staging, 0, size)),
      );
      await staging.mapAsync(GPUMapMode.READ);
      target.set(new Int32Array(staging.getMappedRange()));
    } finally {
      countMemory(-size);
      staging.destroy();
    }
  }

  async prepare(launch: Launch): Promise<PreparedLaunch> {
    const { rows, columns, lanes, rowsAtOnce = rows } = launch;
    const inputs = Object.values(launch.inputs).filter((array) => array !== null);
    const outputs = Object.values(launch.outputs);
    const code = moduleSource(launch);
    const pipeline = await compileOnce(this.#pipelines, code, () => this.#compile(code, inputs.length, outputs.length));
    const words = uniformWords(launch);
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    const { uniforms, bindGroup } = await this.#checked(() => {
      const uniforms = this.#device.createBuffer({ size: words.byteLength, usage });
      const buffers = [uniforms, ...inputs.map(bufferOf), ...outputs.map(bufferOf)];
      const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
      return { uniforms, bindGroup: this.#device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }) };
    });
    const itemsPerGroup = lanes === undefined ? GROUP_SIZE : 1;
    const groups = Math.min(this.#device.limits.maxComputeWorkgroupsPerDimension, lowerLimits.workgroups, 2 ** 24);
    const dispatch = (span: Span): void => {
      const items = span.rows * span.columns;
      words.set([span.row, span.column, span.row * columns + span.column, items, span.columns]);
      this.#device.queue.writeBuffer(uniforms, 0, words);
      this.#submit((encoder) => {
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, bindGroup);
        pass.dispatchWorkgroups(Math.ceil(items / itemsPerGroup));
        pass.end();
      });
    };
    return {
      rows,
      columns,
      limit: Math.min(groups * itemsPerGroup, rowsAtOnce * columns),
      dispatch: (span) => this.#checked(() => dispatch(span)),
      dispose: () => uniforms.destroy(),
    };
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
    return new BufferArray(this.recordOf(tensor).resource as GPUBuffer, "float", tensor.size);
  }

  attach(tensor: Tensor, array: DeviceArray): void {
    this.#attached.set(bufferOf(array), array.release());
    Object.assign(this.recordOf(tensor), { resource: bufferOf(array), values: null });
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

  #submit(record: (encoder: GPUCommandEncoder) => void): void {
    // Stock operations are submitted in batches, and one of them may be what fills our input.
    this.backend.endComputePassEncoder();
    if (this.backend.commandEncoder) this.backend.submitQueue();
    const encoder = this.#device.createCommandEncoder();
    record(encoder);
    this.#device.queue.submit([encoder.finish()]);
  }

  async #compile(code: string, inputs: number, outputs: number): Promise<GPUComputePipeline> {
    // An automatic layout would drop the arrays that a shader does not use.
    const entries = Array.from({ length: 1 + inputs + outputs }, (_, binding): GPUBindGroupLayoutEntry => {
      const type = binding === 0 ? "uniform" : binding <= inputs ? "read-only-storage" : "storage";
      return { binding, visibility: GPUShaderStage.COMPUTE, buffer: { type } };
    });
    const descriptor = await this.#checked(() => ({
      layout: this.#device.createPipelineLayout({
        bindGroupLayouts: [this.#device.createBindGroupLayout({ entries })],
      }),
      compute: { module: this.#device.createShaderModule({ code }), entryPoint: "main" },
    }));
    return this.#device.createComputePipelineAsync(descriptor);
  }
}

function bufferOf(array: DeviceArray): GPUBuffer {
  return (array as BufferArray).buffer;
}

function uniformWords({ integers = {}, floats = {} }: Launch): Int32Array<ArrayBuffer> {
  const floatBits = new Int32Array(Float32Array.from(Object.values(floats)).buffer);
  const values = [...SPAN_FIELDS.map(() => 0), ...Object.values(integers), ...floatBits];
  const words = new Int32Array(4 * Math.ceil(values.length / 4));
  words.set(values);
  return words;
}
