// The part of WebGPU that tensorfda uses, on a device that computes nothing.
import { setImmediate, setTimeout } from "node:timers/promises";
import { gpuCounts } from "../../../kernels/runtime/gpu/device.js";

const USAGES = { MAP_READ: 1, COPY_SRC: 4, COPY_DST: 8, UNIFORM: 64, STORAGE: 128 };

/** Larger than a processor's caches, as a driver's memory for uploads is. */
const RING_BYTES = 2 ** 27;
/** A longer upload goes into its fingerprint by a sample of its words. */
const SAMPLE_STEP = 1021;

/** A fingerprint of how a buffer came by its content: from which uploads, through which shaders and uniforms. */
type Origin = number;

function mix(origin: Origin, words: ArrayLike<number>, step = 1): Origin {
  for (let at = 0; at < words.length; at += step) {
    origin = Math.imul(origin ^ words[at], 0x9e3779b1) + 1;
    origin ^= origin >>> 15;
  }
  return origin;
}

/** Gives a buffer the origin of an upload, which is the same in however many pieces it comes. */
export function markAsUploaded(buffer: StandInBuffer, words: Int32Array, at = 0): void {
  const step = buffer.size > 4 * SAMPLE_STEP ? SAMPLE_STEP : 1;
  buffer.origin = mix(at === 0 ? ~buffer.size : buffer.origin, words.subarray((step - (at % step)) % step), step);
}

export class StandInBuffer {
  origin: Origin;
  /** Only where the host can see it: for uniforms, reads, and uploads that are being recorded. */
  memory?: Int32Array;

  constructor(
    private readonly device: StandInDevice,
    readonly size: number,
    readonly usage: number,
  ) {
    this.origin = size;
    if (usage & (USAGES.UNIFORM | USAGES.MAP_READ)) this.memory = new Int32Array(size / 4);
  }

  mapAsync = () => this.device.wait();
  getMappedRange = () => this.memory?.buffer;
  unmap = () => undefined;
  destroy = () => void this.device.buffers.delete(this);
}

/** What the device asks of its owner. */
export interface Hardware {
  opsPerMs: number;
  bytesPerMs: number;
  /** Added to each fence and read. */
  latencyMs: number;
  memoryBytes: number;
  readonly counts: { waits: number; errorChecks: number; submissions: number; buffers: number };
  readonly isRecording: boolean;
  readonly contents: Map<Origin, Int32Array>;
  /** A kernel's result takes the origin of an upload of its values, so that what follows is known on any route. */
  readonly aliases: Map<Origin, Origin>;
  /** At least the first `words` of a buffer that is being read. */
  answer(buffer: StandInBuffer, words: number): Int32Array | undefined;
}

let ring: Int32Array | undefined;
let ringAt = 0;

export class StandInDevice {
  readonly features = new Set();
  readonly limits = LIMITS;
  readonly buffers = new Set<StandInBuffer>();
  readonly lost = new Promise((resolve) => (this.destroy = () => resolve({ reason: "destroyed", message: "" })));
  declare destroy: () => void;
  readonly #scopes: { kind: string; error: { message: string } | null }[] = [];
  #busyUntil = 0;
  #operationsSeen = gpuCounts.operations;

  constructor(private readonly hardware: Hardware) {}

  readonly queue = {
    writeBuffer: (buffer: StandInBuffer, offset: number, data: Int32Array, from = 0, count = data.length - from) => {
      if (!(data.buffer instanceof ArrayBuffer)) throw new TypeError("Node's WebGPU takes no shared memory");
      const words = new Int32Array(data.buffer, data.byteOffset + 4 * from, count);
      this.#occupy(words.byteLength / this.hardware.bytesPerMs);
      if (buffer.usage & USAGES.UNIFORM) return buffer.memory?.set(words, offset / 4);
      markAsUploaded(buffer, words, offset / 4);
      if (this.hardware.isRecording) return this.#record(buffer, offset, words);
      ring ??= new Int32Array(RING_BYTES / 4).fill(1); // A driver has touched its memory before.
      if (ringAt + count > ring.length) ringAt = 0;
      ring.set(words, ringAt);
      ringAt += count;
    },
    submit: (lists: (() => void)[][]) => {
      this.hardware.counts.submissions++;
      // A shader's cost cannot be read from its text, so the device takes the host's estimate.
      this.#occupy((gpuCounts.operations - this.#operationsSeen) / this.hardware.opsPerMs);
      this.#operationsSeen = gpuCounts.operations;
      for (const command of lists.flat()) command();
    },
    onSubmittedWorkDone: () => this.wait(),
  };

  async wait(): Promise<void> {
    this.hardware.counts.waits++;
    const ms = Math.max(0, this.#busyUntil - performance.now()) + this.hardware.latencyMs;
    await (ms >= 0.5 ? setTimeout(ms) : setImmediate());
  }

  createBuffer({ size, usage }): StandInBuffer {
    this.hardware.counts.buffers++;
    const buffer = new StandInBuffer(this, size, usage);
    const used = [...this.buffers].reduce((sum, other) => sum + other.size, size);
    const scope = this.#scopes.findLast(({ kind }) => kind === "out-of-memory");
    if (used <= this.hardware.memoryBytes) this.buffers.add(buffer);
    else if (scope) scope.error = { message: "out of memory" };
    return buffer;
  }

  createCommandEncoder() {
    const commands: (() => void)[] = [];
    const pass = { pipeline: undefined, group: undefined, offset: 0 };
    return {
      beginComputePass: () => ({
        setPipeline: (pipeline) => (pass.pipeline = pipeline),
        setBindGroup: (_, group, [offset]) => Object.assign(pass, { group, offset }),
        dispatchWorkgroups: () => commands.push(dispatch.bind(null, this.hardware.aliases, { ...pass })),
        end: () => undefined,
      }),
      clearBuffer: (buffer: StandInBuffer) => commands.push(() => (buffer.origin = buffer.size)),
      copyBufferToBuffer: (source: StandInBuffer, from: number, target: StandInBuffer, _: number, size: number) =>
        commands.push(() => {
          this.#occupy(size / this.hardware.bytesPerMs);
          const answer = this.hardware.answer(source, (from + size) / 4)?.subarray(from / 4, (from + size) / 4);
          if (answer) target.memory?.set(answer);
          else target.memory?.fill(0);
        }),
      finish: () => commands,
    };
  }

  pushErrorScope = (kind: string) => void this.#scopes.push({ kind, error: null });
  createShaderModule = ({ code }) => ({ origin: mix(0, new TextEncoder().encode(code)) });
  createComputePipelineAsync = async ({ compute }) => compute.module;
  createBindGroupLayout = (layout) => layout;
  createPipelineLayout = (layout) => layout;
  createBindGroup = (group) => group;

  async popErrorScope() {
    const scope = this.#scopes.pop();
    if (this.#scopes.length === 0) this.hardware.counts.errorChecks++;
    return scope?.error;
  }

  #occupy(ms: number): void {
    this.#busyUntil = Math.max(this.#busyUntil, performance.now()) + ms;
  }

  #record(buffer: StandInBuffer, offset: number, words: Int32Array): void {
    (buffer.memory ??= new Int32Array(buffer.size / 4)).set(words, offset / 4);
    if (offset + words.byteLength < buffer.size) return;
    this.hardware.contents.set(buffer.origin, buffer.memory);
    buffer.memory = undefined;
  }
}

function dispatch(aliases: Hardware["aliases"], { pipeline, group: { layout, entries }, offset }): void {
  const [uniforms, ...arrays] = entries.map(({ resource }) => resource);
  const origins = arrays.map(({ buffer }) => buffer.origin);
  const origin = mix(
    mix(pipeline.origin, origins),
    uniforms.buffer.memory.subarray(offset / 4, (offset + uniforms.size) / 4),
  );
  for (const [at, { buffer }] of arrays.entries()) {
    if (layout.entries[at + 1].buffer.type !== "storage") continue;
    const written = mix(origin, [at]);
    buffer.origin = aliases.get(written) ?? written;
  }
}

/** Those of a desktop GPU. */
const LIMITS = {
  maxBufferSize: 2 ** 31,
  maxStorageBufferBindingSize: 2 ** 31 - 4,
  maxComputeWorkgroupsPerDimension: 65535,
};

/** The globals that a browser with this device would have. */
export function globalsOf(hardware: Hardware, onDevice: (device: StandInDevice) => void) {
  const requestDevice = async () => {
    const device = new StandInDevice(hardware);
    onDevice(device);
    return device;
  };
  const adapter = { info: { description: "a stand-in GPU" }, features: new Set(), limits: LIMITS, requestDevice };
  return {
    navigator: { userAgent: "Node.js", gpu: { requestAdapter: async () => adapter } },
    GPUBuffer: StandInBuffer,
    GPUBufferUsage: USAGES,
    GPUMapMode: { READ: 1 },
    GPUShaderStage: { COMPUTE: 4 },
  };
}
