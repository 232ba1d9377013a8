import { type KernelContext, within } from "../../runtime/context.js";
import type { Normalized, NormalizeInput } from "./contract.js";
import { normalizeRows } from "../../generated/normalize.js";
import { toTensor } from "../../runtime/transfer.js";
import type { Block } from "../../runtime/wasm/heap.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { onHost } from "../../runtime/precision.js";

/** Values outside WebAssembly memory are copied in about this many at a time, so that they are read from the cache. */
const STAGED_VALUES = 2 ** 19;

export async function normalizeSimd(context: KernelContext, input: NormalizeInput): Promise<Normalized> {
  const { out, sizes } = await normalizeIntoBlock(context, input);
  return { values: toTensor(context, out, input.x.shape), sizes };
}

export async function normalizeIntoBlock(
  context: KernelContext,
  input: NormalizeInput,
): Promise<{ out: Block; sizes: Float32Array }> {
  const { by } = input;
  const x = await onHost(context, input.x);
  const [n, m] = [x.rows, x.columns];
  const out = allocate(context, 4 * n * m);
  const sizes = allocate(context, 4 * n);
  const [shifts, factors] = [input.shifts, input.factors].map((numbers) => {
    const block = allocate(context, numbers.byteLength);
    block.float64().set(numbers);
    return block;
  });
  const step = x.block ? n : Math.ceil(STAGED_VALUES / m);
  for (let firstRow = 0; firstRow < n; firstRow += step) {
    const items = Math.min(step, n - firstRow);
    const source = x.block ?? x.values.subarray(firstRow * m, (firstRow + items) * m);
    const rows = { x: source, sourceRow: x.block ? x.firstRow : 0, isDouble: x.isFloat64 };
    const parameters = { ...rows, shifts, factors, out, sizes, firstRow, m, byColumn: by === "column" };
    const part = within(context, firstRow / n, (firstRow + items) / n);
    await runSimd(part, normalizeRows, { items, cost: 8 * m, scratchBytes: 16 }, parameters);
  }
  return { out, sizes: sizes.detach(Float32Array) };
}
