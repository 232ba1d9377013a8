import type { KernelContext } from "../../runtime/context.js";
import { linesOf, rowStep } from "../../runtime/lines.js";
import { emptyMoments, mergeParts, MOMENT_FIELDS, type Moments } from "./sums.js";
import type { MomentsInput } from "./contract.js";
import { columnParts, momentParts } from "../../generated/moments.js";
import { instanceFor, type KernelMatrix } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

/** A column's part is short enough that its cache lines are still there for the next column. */
const PART_LENGTH = { rows: 1024, columns: 128 };

/** Columns of one variable are summed side by side, in parts of this many rows and columns. */
const COLUMN_PART = { span: 512, width: 256 };

export async function momentsSimd(context: KernelContext, input: MomentsInput<KernelMatrix>): Promise<Moments> {
  const { x, y, weights, axis } = input;
  const { lines, length } = linesOf(x, axis);
  const sideBySide = axis === "columns" && !y;
  const span = sideBySide ? COLUMN_PART.span : PART_LENGTH[axis];
  const parts = Math.ceil(length / span);
  const out = allocate(context, 8 * MOMENT_FIELDS.length * lines * parts);
  const common = { x, weights, out, length, span, m: x.shape[1], weightStep: rowStep(weights) };
  if (sideBySide) {
    const width = Math.min(lines, COLUMN_PART.width);
    const cost = 15 * Math.min(length, span) * width;
    const workload = { items: parts * Math.ceil(lines / width), cost, scratchBytes: 48 * (width + 1) };
    await runSimd(context, instanceFor(x, columnParts), workload, { ...common, width });
  } else {
    const workload = { items: lines * parts, cost: 30 * Math.min(length, span), scratchBytes: 24 * (span + 4) };
    const layout = { lines, yStep: rowStep(y), alongRows: axis === "rows" };
    await runSimd(context, instanceFor(x, momentParts), workload, { ...common, y, ...layout });
  }
  const result = emptyMoments(lines);
  mergeParts(out.float64(), result);
  out.dispose();
  return result;
}
