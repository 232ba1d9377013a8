import type { KernelContext } from "../../runtime/context.js";
import type { Normalized, NormalizeInput } from "./contract.js";
import { onHost } from "../../runtime/precision.js";
import { uploadRows } from "../../runtime/transfer.js";

export async function normalizeCpu(context: KernelContext, input: NormalizeInput): Promise<Normalized> {
  const { shifts, factors } = input;
  const x = await onHost(context, input.x);
  const m = x.columns;
  const byColumn = input.by === "column";
  const sizes = new Float32Array(x.rows);
  const values = await uploadRows(context, [x.rows, m], (target, from, to) => {
    const source = x.peek();
    for (let i = from; i < to; i++) {
      let size = 0;
      for (let j = 0; j < m; j++) {
        const value = (source[i * m + j] - shifts[byColumn ? j : i]) * factors[byColumn ? j : i];
        target[i * m + j] = value === value ? value : 0;
        if (Math.abs(value) > size) size = Math.abs(value);
      }
      sizes[i] = size;
    }
  });
  return { values, sizes };
}
