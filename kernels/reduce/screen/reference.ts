import type { KernelContext } from "../../runtime/context.js";
import { downloadRows } from "../../runtime/transfer.js";
import type { ScreenInput } from "./contract.js";

export async function screenCpu(context: KernelContext, { x, floors, ceiling }: ScreenInput): Promise<Int32Array> {
  const [n, m] = x.shape;
  const spans = new Int32Array(2 * n);
  await downloadRows(context, x, (values, from, to) => {
    for (let i = from; i < to; i++) {
      for (let j = 0; j < m; j++) {
        if (values[i * m + j] >= floors[i] && values[i * m + j] <= ceiling) continue;
        if (spans[2 * i + 1] === 0) spans[2 * i] = j;
        spans[2 * i + 1] = j + 1;
      }
    }
  });
  return spans;
}
