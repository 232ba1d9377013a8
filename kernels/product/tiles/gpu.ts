import { foldPairsWebgl } from "./webgl.js";
import { foldPairsWebgpu } from "./webgpu.js";
import type { DeviceArray } from "../../runtime/gpu/device.js";
import type { Gpu } from "../../runtime/gpu/gpu.js";
import type { TileWork } from "./tile-work.js";

/** The one tiled loop behind products and distances. */
export function foldPairs(gpu: Gpu, work: TileWork): Promise<DeviceArray> {
  return gpu.context.family === "webgpu" ? foldPairsWebgpu(gpu, work) : foldPairsWebgl(gpu, work);
}
