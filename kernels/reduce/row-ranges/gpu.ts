import type { Tensor2D } from "@tensorflow/tfjs-core";
import { HandOver, type KernelContext } from "../../runtime/context.js";
import type { DeviceArray } from "../../runtime/gpu/device.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import type { Shape } from "../../runtime/transfer.js";
import { ROW_RANGES_SHADER } from "./shader.js";

export async function readRowRanges(gpu: Gpu, x: Tensor2D | DeviceArray, [rows, m]: Shape): Promise<Float32Array> {
  const launch = { source: ROW_RANGES_SHADER, rows, columns: 1, cost: 8 * m, inputs: { x }, integers: { m } };
  const ranges = await gpu.map("ivec2", launch);
  const bits = await gpu.read(ranges, 2 * rows);
  ranges.dispose();
  return new Float32Array(bits.buffer);
}

export async function rowRangesGpu(context: KernelContext, { x }: { x: Tensor2D }): Promise<Float32Array> {
  const gpu = await Gpu.open(context);
  if (Math.max(x.size, 2 * x.shape[0]) > gpu.capacity) throw new HandOver();
  return readRowRanges(gpu, x, x.shape);
}
