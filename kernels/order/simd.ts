import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly } from "../runtime/context.js";
import { type Axis, linesOf } from "../runtime/lines.js";
import type { OrderStatistics, OrderStatisticsInput, RanksInput, SortKeys } from "./contract.js";
import { pickRows, rankRows, transposeBands } from "../generated/order.js";
import type { Block } from "../runtime/wasm/heap.js";
import { toTensor } from "../runtime/transfer.js";
import { type Pointer, runSimd, type Workload } from "../runtime/wasm/run.js";
import { allocate } from "../runtime/wasm/tensors.js";

/** Rows that are transposed together: one cache line of the result. */
const BAND = 16;
const HISTOGRAM_BYTES = 4 * 2 ** 11;

async function transpose(context: KernelContext, x: Pointer, n: number, m: number): Promise<Block> {
  const out = allocate(context, 4 * n * m);
  const workload = { items: Math.ceil(n / BAND), cost: 20 * BAND * m };
  await runSimd(quietly(context), transposeBands, workload, { x, out, n, m, band: BAND });
  return out;
}

/** Runs `sort` on the keys laid out with one line a row, which sorting reads far faster than columns. */
async function alongRows(
  context: KernelContext,
  keys: SortKeys,
  axis: Axis,
  sort: (rows: Record<keyof SortKeys, Pointer> & { length: number }, workload: Workload) => Promise<void>,
): Promise<void> {
  const { lines, length } = linesOf(keys.x, axis);
  const copies: Block[] = [];
  const lay = async (key: Tensor2D | null | undefined): Promise<Pointer> => {
    if (!key || axis === "rows") return key;
    const copy = await transpose(context, key, length, lines);
    copies.push(copy);
    return copy;
  };
  const rows = { x: await lay(keys.x), tieBreak: await lay(keys.tieBreak), mask: await lay(keys.mask), length };
  await sort(rows, { items: lines, cost: 300 * length, scratchBytes: HISTOGRAM_BYTES + 16 * (length + 4) });
  for (const copy of copies) copy.dispose();
}

export async function ranksSimd(context: KernelContext, input: RanksInput): Promise<Tensor2D> {
  const [n, m] = input.x.shape;
  const out = allocate(context, 4 * n * m);
  await alongRows(context, input, "columns", (rows, workload) =>
    runSimd(context, rankRows, workload, { ...rows, out, highest: input.ties === "highest" }),
  );
  const result = await transpose(context, out, m, n);
  out.dispose();
  return toTensor(context, result, [n, m]);
}

export async function orderStatisticsSimd(
  context: KernelContext,
  input: OrderStatisticsInput,
): Promise<OrderStatistics> {
  const { positions } = input;
  const count = positions.length / linesOf(input.x, input.axis).lines;
  const [values, indices] = [allocate(context, positions.byteLength), allocate(context, positions.byteLength)];
  await alongRows(context, input, input.axis, (rows, workload) =>
    runSimd(context, pickRows, workload, { ...rows, positions, values, indices, count }),
  );
  return { values: values.detach(Float32Array), indices: indices.detach(Int32Array) };
}
