import { Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../context.js";
import { upload } from "../transfer.js";
import type { DeviceArray } from "./device.js";
import { Gpu, type Input, type Shader } from "./gpu.js";
import { readBack } from "./read-back.js";

/** Work in which each row of the outputs depends only on the same row of the inputs, and on the tables. */
export interface RowWork<Output extends string> {
  rows: number;
  /** How many times `run` is called for each row. */
  columns: number;
  /** Roughly how many operations one call of `run` takes, over all its lanes. */
  cost: number;
  /** The same number of values for each row. They are cut into blocks where need be: `row` counts within the block. */
  inputs?: Record<string, Input>;
  /** Bound whole, so each must fit on the device. Index them by `u.rowOffset + row` where they go by row. */
  tables?: Record<string, Input>;
  /** The number of columns of each output. */
  outputs: Record<Output, number>;
  integers?: Record<string, number>;
  floats?: Record<string, number>;
  /** WebGPU only: a workgroup of this many threads (up to 256) serves each call, as `run(row, column, lane)`. */
  lanes?: number;
  /** WebGPU only: floats of uninitialised working memory for each row. A row's start at `(row - u.firstRow) * size`. */
  scratch?: Record<string, number>;
}

/** Runs a shader over rows, cut to the device's limits and into short dispatches. */
export async function runRows<Output extends string>(
  context: KernelContext,
  source: Shader,
  work: RowWork<Output>,
): Promise<Record<Output, Tensor2D>> {
  const gpu = await Gpu.open(context);
  const inputWidths = Object.values(work.inputs ?? {}).map((input) => sizeOf(input) / work.rows);
  const widths = [work.columns, ...inputWidths, ...Object.values<number>(work.outputs)];
  const step = rowsPerBlock(gpu, work.rows, widths);
  const outputs = Object.entries<number>(work.outputs);
  if (step >= work.rows) {
    const arrays = await runBlock(gpu, source, work, 0);
    const tensors: Record<string, Tensor2D> = {};
    for (const [name, width] of outputs) tensors[name] = await gpu.toTensor(arrays[name], [work.rows, width]);
    return tensors;
  }
  // What the device cannot hold in one piece stays on the host, and passes through the device in blocks.
  const results = outputs.map(([, width]) => new Float32Array(work.rows * width));
  for (let from = 0; from < work.rows; from += step) {
    const to = Math.min(work.rows, from + step);
    const inputs: Record<string, Input> = {};
    for (const [name, input] of Object.entries(work.inputs ?? {})) {
      const width = sizeOf(input) / work.rows;
      inputs[name] = (input instanceof Tensor ? await readBack(context, input) : input)?.subarray(
        from * width,
        to * width,
      );
    }
    const block = { ...work, rows: to - from, inputs };
    const arrays = await runBlock(gpu.within(from / work.rows, to / work.rows), source, block, from);
    for (const [at, [name, width]] of outputs.entries()) {
      results[at].set(await gpu.readFloats(arrays[name]), from * width);
      arrays[name].dispose();
    }
  }
  const tensors = outputs.map(([name, width], at) => [name, upload(context, results[at], [work.rows, width])]);
  return Object.fromEntries(tensors) as Record<Output, Tensor2D>;
}

/** `runRows` for a shader whose one output `y` has an element for each item. */
export async function mapRows(
  context: KernelContext,
  source: Shader,
  work: Omit<RowWork<"y">, "outputs">,
): Promise<Tensor2D> {
  return (await runRows(context, source, { ...work, outputs: { y: work.columns } })).y;
}

function sizeOf(input: Input): number {
  return input instanceof Tensor ? input.size : (input?.length ?? 0);
}

/** All the rows if arrays of these widths fit on the device, and otherwise as many as the memory budget allows. */
export function rowsPerBlock(gpu: Gpu, rows: number, widths: number[]): number {
  const widest = Math.max(1, ...widths);
  return rows * widest <= gpu.capacity ? rows : Math.max(1, Math.floor(gpu.share(widths.length) / widest));
}

async function runBlock(
  gpu: Gpu,
  source: Shader,
  work: RowWork<string>,
  rowOffset: number,
): Promise<Record<string, DeviceArray>> {
  const { rows, columns, cost, floats, lanes } = work;
  const outputs: Record<string, DeviceArray> = {};
  for (const [name, width] of Object.entries(work.outputs)) outputs[name] = await gpu.create("float", rows * width);
  const sizes = Object.entries(work.scratch ?? {});
  const fitting = sizes.map(([, size]) => Math.floor(gpu.share(sizes.length) / size));
  const rowsAtOnce = Math.max(1, Math.min(rows, Math.ceil(gpu.dispatchCost / (columns * cost)), ...fitting));
  const scratch: Record<string, DeviceArray> = {};
  for (const [name, size] of sizes) scratch[name] = await gpu.create("float", rowsAtOnce * size);
  const inputs = { ...work.inputs, ...work.tables };
  const integers = { ...work.integers, rowOffset };
  const launch = { source, rows, columns, cost, inputs, integers, floats, lanes, rowsAtOnce };
  await gpu.launch({ ...launch, outputs: { ...outputs, ...scratch } });
  for (const array of Object.values(scratch)) array.dispose();
  return outputs;
}

/**
 * For work across rows, such as sums by column: visits tensors with the same rows in blocks that fit on the device,
 * each with a context for its share of the progress. Tensors that fit are visited once, as they are.
 */
export async function forEachRowBlock<Tensors extends Record<string, Tensor2D | null | undefined>>(
  context: KernelContext,
  tensors: Tensors,
  visit: (block: Tensors, context: KernelContext, from: number, to: number) => Promise<void>,
): Promise<void> {
  const gpu = await Gpu.open(context);
  const present = Object.entries(tensors).filter((entry): entry is [string, Tensor2D] => Boolean(entry[1]));
  const rows = present[0][1].shape[0];
  const step = rowsPerBlock(
    gpu,
    rows,
    present.map(([, tensor]) => tensor.shape[1]),
  );
  if (step >= rows) return visit(tensors, context, 0, rows);
  for (let from = 0; from < rows; from += step) {
    const to = Math.min(rows, from + step);
    const block: Record<string, Tensor2D> = {};
    for (const [name, tensor] of present) block[name] = await cutRows(context, tensor, from, to);
    await visit({ ...tensors, ...block }, gpu.within(from / rows, to / rows).context, from, to);
    for (const tensor of Object.values(block)) tensor.dispose();
  }
}

/** A new tensor of rows `[from, to)`, by way of the host. */
export async function cutRows(context: KernelContext, tensor: Tensor2D, from: number, to: number): Promise<Tensor2D> {
  const width = tensor.shape[1];
  return upload(context, (await readBack(context, tensor)).subarray(from * width, to * width), [to - from, width]);
}
