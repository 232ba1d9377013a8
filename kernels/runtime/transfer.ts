import type { WebGPUBackend } from "@tensorflow/tfjs-backend-webgpu";
import { engine, type Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext } from "./context.js";
import { messageOf, TensorFdaError } from "./error.js";
import { homeOf, mapTensor, readBack } from "./gpu/read-back.js";
import { largeArray, largeCopy } from "./native/pages.js";
import { routing } from "./routing/route.js";
import type { Block } from "./wasm/heap.js";
import { adopt, allocate, backendFor, blockOf } from "./wasm/tensors.js";

export type Shape = [rows: number, columns: number];

/** A tensor on the context's backend. It takes `values` over: do not write to them afterwards. */
export function upload(context: KernelContext, values: Float32Array, shape: Shape): Tensor2D {
  return context.own(engine().makeTensor(values, shape, "float32", backendFor(context)) as Tensor2D);
}

/** Turns a block into a tensor on the active backend: in place on `simd`, by a copy on one that handed a kernel over. */
export function toTensor(context: KernelContext, block: Block, shape: Shape): Tensor2D {
  const adopted = adopt(context, block, shape);
  return adopted ? context.own(adopted) : upload(context, block.detach(Float32Array), shape);
}

/** Visits rows `[from, to)` of a whole row-major matrix. `values` is valid only during the visit. */
export type RowVisitor = (values: Float32Array, from: number, to: number) => void;

/**
 * A tensor whose every element `fill` writes, straight into the backend's memory where that is possible. That memory
 * can move, so `fill` asks `into` for it anew after every `await`.
 */
export async function uploadWith(
  context: KernelContext,
  shape: Shape,
  fill: (into: () => Float32Array) => Promise<void>,
): Promise<Tensor2D> {
  if (context.family === "simd") {
    const block = allocate(context, 4 * shape[0] * shape[1]);
    await fill(() => block.float32());
    return toTensor(context, block, shape);
  }
  const values = largeArray(Float32Array, shape[0] * shape[1]);
  await fill(() => values);
  return upload(context, values, shape);
}

/** A tensor that `fill` writes some rows at a time. */
export function uploadRows(context: KernelContext, shape: Shape, fill: RowVisitor): Promise<Tensor2D> {
  return uploadWith(context, shape, (into) => inBlocks(context, ...shape, (from, to) => fill(into(), from, to)));
}

/** A tensor's values, for reading only: on the processor's backends they may be the tensor's own memory. */
export async function download(context: KernelContext, tensor: Tensor): Promise<Float32Array> {
  routing.router?.noteRead(tensor);
  const block = blockOf(tensor);
  if (block) return largeCopy(block.float32());
  try {
    return await readBack(context, tensor);
  } catch (cause) {
    if (cause instanceof TensorFdaError) throw cause;
    throw new TensorFdaError("DEVICE_ERROR", context.caller, `could not read a result back: ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** Whether a tensor's values are in a WebGPU buffer alone. */
export function needsAsyncRead(tensor: Tensor): boolean {
  const home = homeOf(tensor);
  return home === engine().registry.webgpu && !(home as WebGPUBackend).tensorMap.get(tensor.dataId).values;
}

/** Reads a large tensor block by block, without a copy where the backend allows. */
export async function downloadRows(context: KernelContext, tensor: Tensor2D, visit: RowVisitor): Promise<void> {
  routing.router?.noteRead(tensor);
  const mapped = await mapTensor(context, tensor);
  const inPlace = mapped ? new Float32Array(mapped.words.buffer, 0, tensor.size) : blockOf(tensor);
  const source = inPlace ?? (await download(context, tensor));
  await inBlocks(context, tensor.shape[0], tensor.shape[1], (from, to) =>
    visit(source instanceof Float32Array ? source : source.float32(), from, to),
  );
  mapped?.dispose();
}
