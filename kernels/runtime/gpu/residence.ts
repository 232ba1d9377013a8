import { backend, type Tensor } from "@tensorflow/tfjs-core";
import { HostMatrix } from "../host-matrix.js";
import { blockOf } from "../wasm/tensors.js";
import { homeOf } from "./read-back.js";
import { hasUpload } from "./uploads.js";

/** Where TensorFlow.js's WebGPU and WebGL backends keep a tensor. */
interface GpuRecords {
  tensorMap?: { get(dataId: object): { resource?: unknown; external?: boolean } };
  texData?: { get(dataId: object): { texture?: unknown } };
}

/** Whether a tensor's values are in a buffer or a texture, other than one that the user may write to or destroy. */
function isGpuTensor(tensor: Tensor): boolean {
  const { tensorMap, texData } = (homeOf(tensor) ?? {}) as GpuRecords;
  const record = tensorMap?.get(tensor.dataId);
  return Boolean(record ? record.resource && !record.external : texData?.get(tensor.dataId).texture);
}

export function isOnActiveGpu(tensor: Tensor): boolean {
  return homeOf(tensor) === backend() && isGpuTensor(tensor);
}

/** Whether a GPU holds the values, or has them among its cached uploads. */
export function isOnDevice(source: Tensor | HostMatrix): boolean {
  if (source instanceof HostMatrix) return hasUpload(source);
  const block = blockOf(source);
  return block ? hasUpload(block) : isGpuTensor(source);
}
