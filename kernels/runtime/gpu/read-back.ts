import { engine, type KernelBackend, type Tensor } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../context.js";
import { messageOf, TensorFdaError } from "../error.js";
import { type Device, type DeviceArray, devices, gpuCounts, TRANSFER_WORDS } from "./device.js";

/** Runs work on the device, and turns any failure of it, or the loss of the device, into our error. */
export async function onDevice<T>(context: KernelContext, device: Device, work: () => Promise<T>): Promise<T> {
  let cause: unknown;
  try {
    if (device.lost === undefined) {
      const result = await work();
      if (device.lost === undefined) return result;
      (result as Partial<DeviceArray> | undefined)?.dispose?.();
    }
  } catch (error) {
    cause = error;
  }
  const problem =
    device.lost === undefined
      ? `the GPU failed: ${messageOf(cause).trim()}; use smaller batches, dispose of results sooner, or switch to the simd backend`
      : `the GPU was lost (${device.lost}), and with it the results and models that it held; compute them again`;
  throw new TensorFdaError("DEVICE_ERROR", context.caller, problem, { cause });
}

/** The first words of an array, bit for bit. */
export async function readWords(
  context: KernelContext,
  device: Device,
  array: DeviceArray,
  count: number,
): Promise<Int32Array> {
  const words = new Int32Array(count);
  gpuCounts.downloads++;
  gpuCounts.bytesDownloaded += words.byteLength;
  for (let from = 0; from < count; from += TRANSFER_WORDS) {
    if (from > 0) await context.checkpoint();
    await onDevice(context, device, () => device.read(array, from, words.subarray(from, from + TRANSFER_WORDS)));
  }
  return words;
}

export function homeOf(tensor: Tensor): KernelBackend | undefined {
  return engine().state.tensorInfo.get(tensor.dataId)?.backend;
}

/**
 * The values of a tensor, for reading only. TensorFlow.js's own read of a GPU tensor checks for no errors, waits for
 * ever on a lost WebGL context, and compiles a shader for each shape.
 */
export async function readBack(context: KernelContext, tensor: Tensor): Promise<Float32Array> {
  const home = homeOf(tensor);
  const device = home && devices.get(home);
  if (!device || tensor.dtype !== "float32" || device.recordOf(tensor).values) return tensor.data<"float32">();
  const record = device.recordOf(tensor);
  const view = context.own(await onDevice(context, device, () => device.view(tensor)));
  const values = new Float32Array((await readWords(context, device, view, tensor.size)).buffer);
  view.dispose();
  record.values = values;
  return values;
}
