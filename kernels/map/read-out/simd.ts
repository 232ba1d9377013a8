import { widenRows } from "../../generated/widen.js";
import { type KernelContext, within } from "../../runtime/context.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, blockOf } from "../../runtime/wasm/tensors.js";
import type { ReadOutInput } from "./contract.js";
import { readOutCpu } from "./reference.js";

/** So many values are still in the cache when they are copied out of WebAssembly's memory. */
const PIECE_VALUES = 2 ** 16;

export async function readOutSimd(context: KernelContext, input: ReadOutInput): Promise<void> {
  const { x, offset, scale, observed, into } = input;
  // Copying a GPU's values in and out again costs more than vectors save.
  if (!blockOf(x)) return readOutCpu(context, input);
  const [n, m] = x.shape;
  const narrow = into instanceof Float32Array;
  const step = Math.min(n, Math.ceil(PIECE_VALUES / m));
  const out = allocate(context, 8 * step * m);
  for (let firstRow = 0; firstRow < n; firstRow += step) {
    const end = Math.min(n, firstRow + step);
    const scaling = { offsets: offset.subarray(firstRow, end), scales: scale.subarray(firstRow, end) };
    const parameters = { x, ...scaling, observed: observed?.subarray(firstRow * m, end * m), out, firstRow, m, narrow };
    await runSimd(
      within(context, firstRow / n, end / n),
      widenRows,
      { items: end - firstRow, cost: 8 * m },
      parameters,
    );
    into.set((narrow ? out.float32() : out.float64()).subarray(0, (end - firstRow) * m), firstRow * m);
  }
  out.dispose();
}
