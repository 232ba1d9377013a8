import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext, quietly } from "../runtime/context.js";
import { type Axis, linesOf } from "../runtime/lines.js";
import type { OrderStatistics, OrderStatisticsInput, RanksInput, SortKeys } from "./contract.js";
import { download, upload, uploadRows } from "../runtime/transfer.js";
import { MERGE_RUN, MERGE_SHADER, PICK_SHADER, RANK_SHADER } from "./shader.js";
import { Gpu, type GpuLaunch } from "../runtime/gpu/gpu.js";
import { rowsPerBlock } from "../runtime/gpu/rows.js";

/** What the shaders that follow a sort share. `order` is `[lines, length]`: each line's indices, gaps last. */
type Sorted = Pick<GpuLaunch, "inputs" | "integers">;

/** The share of the progress bar that sorting takes. */
const SORTING = 0.9;

/** A merge sort of indices, one pass for each doubling of the runs. Each output finds its source by bisection. */
async function sortLines(gpu: Gpu, { x, tieBreak, mask }: SortKeys, axis: Axis): Promise<Sorted> {
  const { lines, length, lineStep, step } = linesOf(x, axis);
  const integers = { size: length, lineStep, stride: step };
  const run = gpu.context.family === "webgpu" ? MERGE_RUN : 1;
  const passes = Math.max(1, Math.ceil(Math.log2(length)));
  const arrays = [await gpu.create("int", x.size), await gpu.create("int", x.size)];
  for (let pass = 0; pass < passes; pass++) {
    await gpu.within((SORTING * pass) / passes, (SORTING * (pass + 1)) / passes).launch({
      source: MERGE_SHADER,
      rows: lines,
      columns: Math.ceil(length / run),
      cost: 30 * (pass + run),
      inputs: { x, tieBreak, mask, order: arrays[pass % 2] },
      outputs: { merged: arrays[1 - (pass % 2)] },
      integers: { ...integers, width: 2 ** pass },
    });
  }
  arrays[1 - (passes % 2)].dispose();
  return { inputs: { x, tieBreak, mask, order: arrays[passes % 2] }, integers };
}

/** Visits whole lines, in blocks that fit on the device with `width` results each, and frees each visit's arrays. */
async function forEachLineBlock(
  context: KernelContext,
  keys: SortKeys,
  { axis, width }: { axis: Axis; width: number },
  visit: (gpu: Gpu, sorted: Sorted, from: number, to: number) => Promise<void>,
): Promise<void> {
  const whole = await Gpu.open(context);
  const { lines, length } = linesOf(keys.x, axis);
  const step = rowsPerBlock(whole, lines, [length, length, length, length, length, width]);
  for (let from = 0; from < lines; from += step) {
    const to = Math.min(lines, from + step);
    const cut = async (key?: Tensor2D | null): Promise<Tensor2D | null | undefined> =>
      key && step < lines ? cutLines(context, key, axis, from, to) : key;
    const block = {
      x: (await cut(keys.x)) as Tensor2D,
      tieBreak: await cut(keys.tieBreak),
      mask: await cut(keys.mask),
    };
    const gpu = whole.within(from / lines, to / lines);
    const sorted = await sortLines(gpu, block, step < lines ? "rows" : axis);
    await visit(gpu.within(SORTING, 1), sorted, from, to);
    for (const used of step < lines ? Object.values(sorted.inputs) : [sorted.inputs.order]) {
      if (used && "dispose" in used) used.dispose();
    }
  }
}

/** Lines `[from, to)` as the rows of a new tensor, by way of the host. */
async function cutLines(context: KernelContext, x: Tensor2D, axis: Axis, from: number, to: number): Promise<Tensor2D> {
  const { length, lineStep, step } = linesOf(x, axis);
  const values = await download(context, x);
  return uploadRows(quietly(context), [to - from, length], (target, first, last) => {
    for (let i = first; i < last; i++) {
      for (let k = 0; k < length; k++) target[i * length + k] = values[(from + i) * lineStep + k * step];
    }
  });
}

export async function ranksGpu(context: KernelContext, input: RanksInput): Promise<Tensor2D> {
  const [n, m] = input.x.shape;
  let whole: Tensor2D | undefined;
  let pieced: Float32Array | undefined;
  await forEachLineBlock(context, input, { axis: "columns", width: n }, async (gpu, sorted, from, to) => {
    const lines = to - from;
    const integers = { ...sorted.integers, highest: Number(input.ties === "highest") };
    const cost = 40 * Math.log2(2 * n);
    const y = await gpu.map("float", { ...sorted, source: RANK_SHADER, rows: n, columns: lines, cost, integers });
    if (lines === m) return void (whole = await gpu.toTensor(y, [n, m]));
    const block = await gpu.readFloats(y);
    const target = (pieced ??= new Float32Array(n * m));
    y.dispose();
    await inBlocks(quietly(context), n, lines + 32, (first, last) => {
      for (let i = first; i < last; i++) target.set(block.subarray(i * lines, (i + 1) * lines), i * m + from);
    });
  });
  return whole ?? upload(context, pieced as Float32Array, [n, m]);
}

export async function orderStatisticsGpu(
  context: KernelContext,
  input: OrderStatisticsInput,
): Promise<OrderStatistics> {
  const { positions, axis } = input;
  const count = positions.length / linesOf(input.x, axis).lines;
  const [values, indices] = [new Float32Array(positions.length), new Int32Array(positions.length)];
  await forEachLineBlock(context, input, { axis, width: 2 * count }, async (gpu, sorted, from, to) => {
    const picked = await gpu.map("ivec2", {
      source: PICK_SHADER,
      rows: to - from,
      columns: count,
      cost: 20,
      inputs: { ...sorted.inputs, positions: positions.subarray(from * count, to * count) },
      integers: sorted.integers,
    });
    const words = await gpu.read(picked, 2 * picked.length);
    const floats = new Float32Array(words.buffer);
    picked.dispose();
    for (let at = 0; at < picked.length; at++) {
      values[from * count + at] = floats[2 * at];
      indices[from * count + at] = words[2 * at + 1];
    }
  });
  return { values, indices };
}
