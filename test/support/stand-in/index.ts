// A stand-in for a hardware GPU. It replaces the device alone: all host code runs as shipped.
//
// It runs no shader. While recording, each kernel that is sent to it also runs on the processor, and the result is
// kept under a fingerprint of the uploads, shaders and uniforms behind it. Later reads are answered from that record.
import { engine, Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import { quietly } from "../../../kernels/runtime/context.js";
import { kernelHook } from "../../../kernels/runtime/kernel.js";
import { download, toTensor } from "../../../kernels/runtime/transfer.js";
import { registerSimdBackend } from "../../../kernels/runtime/wasm/backend.js";
import { allocate } from "../../../kernels/runtime/wasm/tensors.js";
import { silenceBanner } from "../../../src/core/backends/loaders.js";
import { globalsOf, type Hardware, markAsUploaded, type StandInBuffer, type StandInDevice } from "./device.js";
import { LAYOUTS, type Reads } from "./layouts.js";

export type Rates = Partial<Pick<Hardware, "opsPerMs" | "bytesPerMs" | "latencyMs" | "memoryBytes">>;

/** Rates may be changed at any time. */
class StandIn implements Hardware {
  opsPerMs = Infinity;
  bytesPerMs = Infinity;
  latencyMs = 0;
  memoryBytes = Infinity;
  readonly counts = { waits: 0, errorChecks: 0, submissions: 0, buffers: 0 };
  readonly contents = new Map<number, Int32Array>();
  readonly aliases = new Map<number, number>();
  /** Whether to record `aliases`, for routes that mix the processor and the GPU. Record such work twice. */
  mixesRoutes = false;
  /** Reads that had no recorded answer, and so gave zeros. */
  misses = 0;
  isRecording = false;
  /** The newest one. Its `destroy` loses it. */
  device!: StandInDevice;
  #running?: { name: string; reads?: Reads };

  /** Runs `work`, one kernel at a time, with true answers, which any later run of the same work gets too. */
  async record<T>(work: () => Promise<T>): Promise<T> {
    // Without it, the processor's tensors would not lie in vector memory, where `screen` finds narrow spans.
    await registerSimdBackend();
    silenceBanner();
    this.isRecording = true;
    kernelHook.around = (call, run) => (this.#running ? run() : this.#recordKernel(call, run));
    try {
      return await work();
    } finally {
      this.isRecording = false;
      kernelHook.around = undefined;
    }
  }

  answer(buffer: StandInBuffer, words: number): Int32Array | undefined {
    const { name, reads } = this.#running ?? {};
    if (reads) this.contents.set(buffer.origin, reads(words));
    const content = this.contents.get(buffer.origin);
    if (!content && name) throw new Error(`the kernel ${name} reads an array back; add it to the stand-in's LAYOUTS`);
    if (!content) this.misses++;
    return content;
  }

  async #recordKernel({ name, context, input, onProcessor }, run: () => Promise<unknown>): Promise<unknown> {
    const processor = { ...quietly(context), family: "simd" as const };
    const copies = new Map<Tensor, Tensor>();
    const onHost = (value) => {
      if (value?.constructor === Object)
        return Object.fromEntries(Object.entries(value).map(([key, v]) => [key, onHost(v)]));
      const buffer = value instanceof Tensor && bufferOf(value);
      if (!buffer) return value;
      // A tensor of unknown origin is zeros, as a read of it would be.
      const content = this.contents.get(buffer.origin) ?? new Int32Array(value.size);
      if (!copies.has(value)) {
        const block = allocate(processor, 4 * value.size);
        block.float32().set(new Float32Array(content.buffer, 0, value.size));
        copies.set(value, toTensor(processor, block, (value as Tensor2D).shape));
      }
      return copies.get(value);
    };
    const expected = await onProcessor(processor, onHost(input));
    this.#running = { name, reads: LAYOUTS[name]?.(expected) };
    try {
      const output = await run();
      for (const [key, tensor] of tensorsIn(output)) {
        const [buffer, values] = [bufferOf(tensor), tensorsIn(expected).get(key) as Tensor];
        if (buffer) this.#recordResult(buffer, new Int32Array((await download(processor, values)).buffer));
      }
      return output;
    } finally {
      this.#running = undefined;
      for (const tensor of [...copies.values(), ...tensorsIn(expected).values()]) tensor.dispose();
    }
  }

  #recordResult(buffer: StandInBuffer, content: Int32Array): void {
    const written = buffer.origin;
    if (this.mixesRoutes) markAsUploaded(buffer, content);
    this.aliases.set(written, buffer.origin);
    this.contents.set(buffer.origin, content);
  }
}

function bufferOf({ dataId }: Tensor): StandInBuffer | undefined {
  return engine().state.tensorInfo.get(dataId).backend.tensorMap?.get(dataId).resource ?? undefined;
}

function tensorsIn(output): Map<string, Tensor> {
  const fields = Object.entries<Tensor>(output?.constructor === Object ? output : { output });
  return new Map(fields.filter(([, value]) => value instanceof Tensor));
}

/** Makes it this process's GPU, for `useBackend("webgpu")` and `auto` alike. Call it before a backend is chosen. */
export function installStandIn(rates: Rates = {}): StandIn {
  const standIn = Object.assign(new StandIn(), rates);
  for (const [name, value] of Object.entries(globalsOf(standIn, (device) => (standIn.device = device)))) {
    Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
  }
  return standIn;
}
