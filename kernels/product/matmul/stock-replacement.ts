import type { KernelConfig, TensorInfo } from "@tensorflow/tfjs-core";
import { multiplyTiles } from "../../generated/matmul.js";
import { sizesOf, type Transposes } from "./contract.js";
import { matmulPlan } from "./simd.js";
import { Block } from "../../runtime/wasm/heap.js";
import { loadCode } from "../../runtime/wasm/module.js";
import type { SimdBackend } from "../../runtime/wasm/tensors.js";

/** Gives the host's own `tf.matMul` our product. TensorFlow.js kernels are synchronous, so it runs on one thread. */
export async function stockMatmulReplacement(): Promise<(kernel: KernelConfig) => KernelConfig> {
  const code = await loadCode(multiplyTiles);

  const multiply = (backend: SimdBackend, a: TensorInfo, b: TensorInfo, transposes: Transposes): TensorInfo => {
    const { workload, sizes } = matmulPlan(sizesOf({ a, b, ...transposes }), transposes);
    const shape = [sizes.rows, sizes.columns];
    const blocks: Block[] = [];
    const reserve = (bytes: number, content?: TensorInfo): number => {
      const block = new Block("matMul", bytes);
      const address = block.pin("matMul");
      blocks.push(block);
      if (content) block.float32().set(backend.readSync(content.dataId) as Float32Array);
      return address;
    };
    let product: Block | undefined;
    try {
      const [aAddress, bAddress] = [a, b].map((operand) => reserve(4 * operand.shape[0] * operand.shape[1], operand));
      const scratch = reserve(workload.scratchBytes);
      const values = { ...sizes, a: aAddress, b: bAddress, out: reserve(4 * shape[0] * shape[1]) };
      code.call(0, workload.items, scratch, ...multiplyTiles.parameters.map((name) => Number(values[name])));
      product = blocks[3];
      return backend.adopt(product, shape);
    } finally {
      for (const block of blocks) {
        block.unpin();
        if (block !== product) block.dispose();
      }
    }
  };

  return (kernel) => {
    if (kernel.kernelName !== "BatchMatMul") return kernel;
    return {
      ...kernel,
      kernelFunc(call) {
        const { a, b } = call.inputs as { a: TensorInfo; b: TensorInfo };
        const plain = [a, b].every(
          ({ dtype, shape }) => dtype === "float32" && shape.length === 2 && !shape.includes(0),
        );
        const { transposeA, transposeB } = call.attrs as Transposes;
        // The stock kernel has the batched cases, and the error for shapes that do not fit.
        if (!plain || a.shape[transposeA ? 0 : 1] !== b.shape[transposeB ? 1 : 0]) return kernel.kernelFunc(call);
        return multiply(call.backend as SimdBackend, a, b, { transposeA, transposeB });
      },
    };
  };
}
