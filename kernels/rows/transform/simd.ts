import { applySteps } from "../../generated/transform.js";
import type { KernelContext } from "../../runtime/context.js";
import { HostMatrix } from "../../runtime/host-matrix.js";
import { instanceFor } from "../../runtime/precision.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { EVEN_WITHIN, ROW_STEPS, type Transformed, type TransformInput, widthAfter } from "./contract.js";

export async function transformRowsSimd(context: KernelContext, input: TransformInput): Promise<Transformed> {
  const { x, errors, frame, columns, split = 0, points, center } = input;
  const [n, m] = x.shape;
  const width = widthAfter(input, m);
  const widths = input.steps.map((_, end) => widthAfter({ columns, steps: input.steps.slice(0, end) }, m));
  // Vectors run a little past the end of a row.
  const room = 4 * Math.ceil(Math.max(width, ...widths) / 4 + 1);
  const steps = Int32Array.from([...input.steps.map((step) => ROW_STEPS.indexOf(step)), -1]);
  const [out, sizes, failures] = [(frame ? 4 : 8) * width, 4, 1].map((bytes) => allocate(context, n * bytes));
  await runSimd(context, instanceFor(x, applySteps), { items: n, cost: 16 * room, scratchBytes: 24 * room }, {
    ...{ x, steps, columns, points, center, errors, shifts: frame?.shifts, factors: frame?.factors, out, sizes, failures },
    ...{ m, width, room, selected: columns?.length ?? 0, split, evenWithin: EVEN_WITHIN },
  });
  return {
    values: frame ? toTensor(context, out, [n, width]) : context.own(HostMatrix.inBlock(out, [n, width])),
    sizes: sizes.detach(Float32Array),
    failures: failures.detach(Uint8Array),
  };
}
