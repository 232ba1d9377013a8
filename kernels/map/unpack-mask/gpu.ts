import type { Tensor2D } from "@tensorflow/tfjs-core";
import { HandOver, type KernelContext } from "../../runtime/context.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { findUpload, keepUpload } from "../../runtime/gpu/uploads.js";
import type { UnpackMaskInput } from "./contract.js";
import { UNPACK_MASK_SHADER } from "./shader.js";

export async function unpackMaskGpu(context: KernelContext, { observed, columns }: UnpackMaskInput): Promise<Tensor2D> {
  const rows = observed.length / columns;
  const gpu = await Gpu.open(context);
  if (observed.length > gpu.capacity) throw new HandOver();
  let flags = findUpload(gpu.device, observed, () => true)?.array;
  if (!flags) {
    const words = wordsOf(observed);
    flags = await gpu.upload(() => words);
    keepUpload(gpu.device, observed, { array: flags, note: null });
  }
  const inputs = { flags: context.own(flags) };
  const y = await gpu.map("float", { source: UNPACK_MASK_SHADER, rows, columns, cost: 10, inputs });
  flags.dispose();
  return gpu.toTensor(y, [rows, columns]);
}

function wordsOf(bytes: Uint8Array): Int32Array {
  if (bytes.byteOffset % 4 === 0 && bytes.length % 4 === 0) {
    return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  }
  const words = new Int32Array(Math.ceil(bytes.length / 4));
  new Uint8Array(words.buffer).set(bytes);
  return words;
}
