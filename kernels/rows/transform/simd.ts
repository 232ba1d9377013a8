import { applySteps } from "../../generated/transform.js";
import type { KernelContext } from "../../runtime/context.js";
import { HostMatrix } from "../../runtime/host-matrix.js";
import { allocateMatrix, instanceFor } from "../../runtime/precision.js";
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
  const out = frame ? allocate(context, 4 * n * width) : allocateMatrix(context, [n, width]);
  const [sizes, failures] = [allocate(context, 4 * n), allocate(context, n)];
  await runSimd(
    context,
    instanceFor(x, applySteps),
    { items: n, cost: 16 * room, scratchBytes: 24 * room },
    {
      ...{
        x,
        steps,
        columns,
        points,
        center,
        errors,
        shifts: frame?.shifts,
        factors: frame?.factors,
        out,
        sizes,
        failures,
      },
      ...{ m, width, room, selected: columns?.length ?? 0, split, evenWithin: EVEN_WITHIN },
    },
  );
  return {
    values: out instanceof HostMatrix ? out : toTensor(context, out, [n, width]),
    sizes: sizes.detach(Float32Array),
    failures: failures.detach(Uint8Array),
  };
}
