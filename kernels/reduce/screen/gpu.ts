import { HandOver, type KernelContext } from "../../runtime/context.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { isOnDevice } from "../../runtime/gpu/residence.js";
import type { ScreenInput } from "./contract.js";
import { SCREEN_SHADER } from "./shader.js";

export async function screenGpu(context: KernelContext, { x, floors, ceiling }: ScreenInput): Promise<Int32Array> {
  const [rows, m] = x.shape;
  const gpu = await Gpu.open(context);
  if (!isOnDevice(x) || 2 * rows > gpu.capacity) throw new HandOver();
  const launch = { rows, columns: 1, cost: 8 * m, inputs: { x, floors }, integers: { m }, floats: { ceiling } };
  const spans = await gpu.map("ivec2", { ...launch, source: SCREEN_SHADER });
  const words = await gpu.read(spans, 2 * rows);
  spans.dispose();
  return words;
}
