import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext } from "../runtime/context.js";
import { type Axis, linesOf } from "../runtime/lines.js";
import type { OrderStatistics, OrderStatisticsInput, RanksInput, SortKeys } from "./contract.js";
import { download, upload } from "../runtime/transfer.js";

interface SortedLine {
  line: number;
  /** The line's unmasked elements of `x`, from the least to the greatest. */
  cells: number[];
  x: Float32Array;
  compare(a: number, b: number): number;
}

async function sortLines(
  context: KernelContext,
  keys: SortKeys,
  axis: Axis,
  visit: (sorted: SortedLine) => void,
): Promise<void> {
  const { lines, length, lineStep, step } = linesOf(keys.x, axis);
  const x = await download(context, keys.x);
  const tieBreak = keys.tieBreak && (await download(context, keys.tieBreak));
  const mask = keys.mask && (await download(context, keys.mask));
  const compare = (a: number, b: number): number => x[a] - x[b] || (tieBreak ? tieBreak[a] - tieBreak[b] : 0);
  await inBlocks(context, lines, 64 * length, (from, to) => {
    for (let line = from; line < to; line++) {
      const cells = Array.from({ length }, (_, k) => line * lineStep + k * step).filter((at) => !mask || mask[at]);
      visit({ line, cells: cells.sort(compare), x, compare });
    }
  });
}

export async function ranksCpu(context: KernelContext, input: RanksInput): Promise<Tensor2D> {
  const result = new Float32Array(input.x.size);
  await sortLines(context, input, "columns", ({ cells, compare }) => {
    for (let start = 0, end = 0; start < cells.length; start = end) {
      while (end < cells.length && compare(cells[start], cells[end]) === 0) end++;
      for (let k = start; k < end; k++) result[cells[k]] = input.ties === "highest" ? end : (start + 1 + end) / 2;
    }
  });
  return upload(context, result, input.x.shape);
}

export async function orderStatisticsCpu(
  context: KernelContext,
  input: OrderStatisticsInput,
): Promise<OrderStatistics> {
  const { positions, axis } = input;
  const { lines, lineStep, step } = linesOf(input.x, axis);
  const count = positions.length / lines;
  const [values, indices] = [new Float32Array(positions.length), new Int32Array(positions.length)];
  await sortLines(context, input, axis, ({ line, cells, x }) => {
    for (let at = line * count; at < (line + 1) * count; at++) {
      if (positions[at] < 0) continue;
      values[at] = x[cells[positions[at]]];
      indices[at] = (cells[positions[at]] - line * lineStep) / step;
    }
  });
  return { values, indices };
}
