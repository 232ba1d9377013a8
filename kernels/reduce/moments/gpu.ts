import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { linesOf, rowStep } from "../../runtime/lines.js";
import { emptyMoments, mergeParts, MOMENT_FIELDS, type Moments } from "./sums.js";
import type { MomentsInput } from "./contract.js";
import { download } from "../../runtime/transfer.js";
import { MOMENTS_SHADER } from "./shader.js";
import { splitBroadcast } from "../../runtime/gpu/broadcast.js";
import { forEachRowBlock, runRows } from "../../runtime/gpu/rows.js";

/** Few enough values for a float32 sum. The parts are joined in float64. */
const PART_LENGTH = 256;

export async function momentsGpu(context: KernelContext, input: MomentsInput): Promise<Moments> {
  const { x, y, weights, axis } = input;
  const total = emptyMoments(linesOf(x, axis).lines);
  const { inputs, tables } = splitBroadcast(x.shape[0], { x, y, weights });
  await forEachRowBlock(context, inputs, async (block, part, from, to) => {
    const parts = await momentParts(part, { ...tables, ...block, x: block.x as Tensor2D, axis });
    if (axis === "columns") mergeParts(parts, total);
    else mergeParts(parts, total, from, to);
  });
  return total;
}

async function momentParts(context: KernelContext, { x, y, weights, axis }: MomentsInput): Promise<Float32Array> {
  const { lines, length } = linesOf(x, axis);
  const fields = MOMENT_FIELDS.length;
  const steps = { m: x.shape[1], yStep: rowStep(y), weightStep: rowStep(weights) };
  const { parts } = await runRows(context, MOMENTS_SHADER, {
    rows: lines * Math.ceil(length / PART_LENGTH),
    // A fragment has one output, so each field of a part is an item of its own.
    columns: context.family === "webgl" ? fields : 1,
    cost: 30 * Math.min(length, PART_LENGTH),
    tables: { x, y, weights },
    outputs: { parts: fields },
    integers: { lines, size: length, span: PART_LENGTH, alongRows: Number(axis === "rows"), ...steps },
  });
  const values = await download(context, parts);
  parts.dispose();
  return values;
}
