import { gpuCounts } from "../../kernels/runtime/gpu/device.js";

/** What `work` adds to each count, and the most device memory that it holds at once. */
export async function countsOf(work) {
  const before = { ...gpuCounts };
  gpuCounts.peakBytesHeld = before.peakBytesHeld = gpuCounts.bytesHeld;
  await work();
  return Object.fromEntries(Object.entries(gpuCounts).map(([name, count]) => [name, count - before[name]]));
}
