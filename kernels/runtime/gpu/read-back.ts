import { engine, type KernelBackend, type Tensor } from "@tensorflow/tfjs-core";
import type { KernelContext, Resource } from "../context.js";
import { messageOf, TensorFdaError } from "../error.js";
import { largeArray } from "../native/pages.js";
import { type Device, type DeviceArray, devices, gpuCounts, type Mapped, TRANSFER_WORDS } from "./device.js";
import { withRoom } from "./memory.js";

/** Runs work on the device, and turns any failure of it, or the loss of the device, into our error. */
export async function onDevice<T>(context: KernelContext, device: Device, work: () => Promise<T>): Promise<T> {
  let cause: unknown;
  try {
    if (device.lost === undefined) {
      const result = await work();
      if (device.lost === undefined) return result;
      (result as Partial<Resource> | undefined)?.dispose?.();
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

async function map(
  context: KernelContext,
  device: Device,
  array: DeviceArray,
  offset: number,
  count: number,
): Promise<Mapped> {
  if (offset === 0) gpuCounts.downloads++;
  gpuCounts.bytesDownloaded += 4 * count;
  const read = (): Promise<Mapped> => device.pacer.timed(device.read(array, offset, count));
  return context.own(await onDevice(context, device, () => withRoom(device, read)));
}

/** The first words of an array, bit for bit. */
export async function readWords(
  context: KernelContext,
  device: Device,
  array: DeviceArray,
  count: number,
): Promise<Int32Array> {
  const words = largeArray(Int32Array, count);
  for (let offset = 0; offset < count; offset += device.longestRead) {
    const mapped = await map(context, device, array, offset, Math.min(device.longestRead, count - offset));
    for (let from = 0; from < mapped.words.length; from += TRANSFER_WORDS) {
      if (offset + from > 0) await context.checkpoint();
      words.set(mapped.words.subarray(from, from + TRANSFER_WORDS), offset + from);
    }
    mapped.dispose();
  }
  return words;
}

export function homeOf(tensor: Tensor): KernelBackend | undefined {
  return engine().state.tensorInfo.get(tensor.dataId)?.backend;
}

/** The device that has the only copy of a float tensor's values. */
function soleHolder(tensor: Tensor): Device | undefined {
  const home = homeOf(tensor);
  const device = home && devices.get(home);
  return device && tensor.dtype === "float32" && !device.recordOf(tensor).values ? device : undefined;
}

/**
 * The values of a tensor, for reading only. TensorFlow.js's own read of a GPU tensor checks for no errors, waits for
 * ever on a lost WebGL context, and compiles a shader for each shape.
 */
export async function readBack(context: KernelContext, tensor: Tensor): Promise<Float32Array> {
  const device = soleHolder(tensor);
  if (!device) return tensor.data<"float32">();
  const record = device.recordOf(tensor);
  const view = context.own(await onDevice(context, device, () => device.view(tensor)));
  const values = new Float32Array((await readWords(context, device, view, tensor.size)).buffer);
  view.dispose();
  record.values = values;
  return values;
}

/** A GPU tensor's values where the device put them for the host, if it can give them in one piece. */
export async function mapTensor(context: KernelContext, tensor: Tensor): Promise<Mapped | undefined> {
  const device = soleHolder(tensor);
  if (!device || tensor.size > device.longestRead) return undefined;
  const view = context.own(await onDevice(context, device, () => device.view(tensor)));
  const mapped = await map(context, device, view, 0, tensor.size);
  view.dispose();
  return mapped;
}
