import { gpuCounts } from "../../kernels/runtime/gpu/device.js";

const snapshot = () => ({ ...gpuCounts, bytesHeld: gpuCounts.bytesHeld - gpuCounts.bytesCached });

/** What `work` adds to each count, and the most device memory that it holds at once. `bytesHeld` leaves the cache out. */
export async function countsOf(work) {
  const before = snapshot();
  gpuCounts.peakBytesHeld = before.peakBytesHeld = gpuCounts.bytesHeld;
  await work();
  return Object.fromEntries(Object.entries(snapshot()).map(([name, count]) => [name, count - before[name]]));
}
