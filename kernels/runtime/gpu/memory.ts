import type { Resource } from "../context.js";
import { type Device, DeviceArray, type Element, gpuCounts } from "./device.js";
import { dropUploads } from "./uploads.js";

/** Frees the device's cached uploads and idle arrays, and says whether there were any. */
export function releaseSpare(device: Device): boolean {
  dropUploads(device);
  return device.pool.drain();
}

/** Tries again without the spare memory. WebGL does not always say that it was memory which failed. */
export async function withRoom<T>(device: Device, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!releaseSpare(device)) throw error;
    return work();
  }
}

interface Allocation extends Resource {
  array: DeviceArray;
  /** Whether it has been used before, and so is not all zeros. */
  isRecycled: boolean;
}

/** An array whose memory goes to the device's pool with its last holder. */
export async function allocate(device: Device, element: Element, length: number): Promise<Allocation> {
  const key = `${element} ${length}`;
  const idle = device.pool.take(key);
  const memory = idle ?? (await withRoom(device, () => device.create(element, length)));
  gpuCounts.bytesHeld += memory.bytes;
  gpuCounts.peakBytesHeld = Math.max(gpuCounts.peakBytesHeld, gpuCounts.bytesHeld);
  const array = new DeviceArray(memory.handle, element, length, () => {
    gpuCounts.bytesHeld -= memory.bytes;
    device.pool.put(key, memory);
  });
  return { array, isRecycled: idle !== undefined, dispose: () => array.dispose() };
}
