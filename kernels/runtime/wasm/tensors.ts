import { MathBackendCPU } from "@tensorflow/tfjs-backend-cpu";
import {
  backend,
  engine,
  type KernelBackend,
  type Tensor,
  type Tensor2D,
  type TensorInfo,
} from "@tensorflow/tfjs-core";
import type { KernelContext } from "../context.js";
import { hasWasmSimd } from "./features.js";
import { Block } from "./heap.js";

const blocks = new WeakMap<object, Block>();

/** The CPU backend, with the results of our kernels held in WebAssembly memory. */
export class SimdBackend extends MathBackendCPU {
  /** A tensor's data that takes the block over. */
  adopt(block: Block, shape: number[]): TensorInfo {
    const dataId = {};
    blocks.set(dataId, block);
    this.data.set(dataId, {
      dtype: "float32",
      refCount: 1,
      // Stock kernels keep and alias what they are given, so they never see WebAssembly memory.
      get values(): Float32Array {
        return block.spill() ? block.float32() : block.float32().slice();
      },
    });
    return { dataId, shape, dtype: "float32" };
  }

  override disposeData(dataId: object, force?: boolean): boolean {
    const gone = super.disposeData(dataId, force);
    if (gone) {
      blocks.get(dataId)?.dispose();
      blocks.delete(dataId);
    }
    return gone;
  }
}

/** The memory behind a tensor that a SIMD kernel made. */
export function blockOf(tensor: Tensor | TensorInfo): Block | undefined {
  return blocks.get(tensor.dataId);
}

/** Ownership of a block that ends when a tensor adopts it. */
const adopted = new WeakSet<Block>();

/** Uninitialised memory that the context frees, unless `toTensor` takes it first. */
export function allocate(context: KernelContext, bytes: number): Block {
  const block = new Block(context.caller, bytes);
  context.own({ dispose: () => void (adopted.has(block) || block.dispose()) });
  return block;
}

/** Where a context's tensors are made. Vector kernels keep theirs on `simd`, whichever backend the host has active. */
export function backendFor({ family }: KernelContext): KernelBackend {
  return family === "simd" || (family === "portable" && hasWasmSimd()) ? engine().findBackend("simd") : backend();
}

/** A tensor of the `simd` backend that takes the block over; `undefined` if the context's tensors live elsewhere. */
export function adopt(context: KernelContext, block: Block, shape: [number, number]): Tensor2D | undefined {
  const home = backendFor(context);
  if (!(home instanceof SimdBackend)) return undefined;
  adopted.add(block);
  return engine().makeTensorFromTensorInfo(home.adopt(block, shape), home) as Tensor2D;
}
