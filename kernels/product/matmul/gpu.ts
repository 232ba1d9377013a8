import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext, quietly } from "../../runtime/context.js";
import type { MatmulInput } from "./contract.js";
import { upload } from "../../runtime/transfer.js";
import type { DeviceArray } from "../../runtime/gpu/device.js";
import { foldPairs } from "../tiles/gpu.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { panelOf, type Range, ranges, roundUp, shrinkToFit } from "../tiles/panels.js";
import { EXACT_SUMS_SHADER, SUM_ROWS_SHADER } from "./shader.js";
import { PRODUCT } from "../tiles/tile-work.js";

/** The most terms in one float32 sum. Longer sums are cut into slabs (split-K), which also gives a small result enough threads. */
const SLAB = 4096;

type Sizes = [rows: number, columns: number, depth: number];

function sizesOf({ a, b, transposeA, transposeB }: MatmulInput): Sizes {
  return [a.shape[transposeA ? 1 : 0], b.shape[transposeB ? 0 : 1], a.shape[transposeA ? 0 : 1]];
}

/** The whole product if the device can hold it, and otherwise blocks within the memory budget. */
function blockSizes(gpu: Gpu, sizes: Sizes): Sizes {
  const fits = (words: number, partials: number) => (rows: number, columns: number, depth: number) =>
    roundUp(Math.max(rows, columns), 4) * depth <= words &&
    roundUp(rows, 4) * roundUp(columns, 4) * Math.ceil(depth / SLAB) <= partials;
  if (fits(gpu.capacity, sizes[2] > SLAB ? gpu.share(2) : gpu.capacity)(...sizes)) return sizes;
  return shrinkToFit(sizes, fits(gpu.share(6), gpu.share(6)));
}

/** One partial product for each slab of `depths`. */
async function partialProducts(
  gpu: Gpu,
  input: MatmulInput,
  [rows, columns, depths]: [Range, Range, Range],
  lowerOnly = false,
): Promise<DeviceArray> {
  const a = await panelOf(gpu, input.a, rows, { transposed: input.transposeA, depths });
  const b = lowerOnly ? a : await panelOf(gpu, input.b, columns, { transposed: !input.transposeB, depths });
  const partials = await foldPairs(gpu, { a, b, loop: PRODUCT, slab: SLAB, lowerOnly });
  a.dispose();
  b.dispose();
  return partials;
}

/** The sums of each `slab` consecutive rows of `x`. */
export function sumRows(gpu: Gpu, x: Tensor2D | DeviceArray, [n, m]: number[], slab: number): Promise<DeviceArray> {
  const launch = { rows: Math.ceil(n / slab), columns: m, cost: 4 * slab, inputs: { x }, integers: { n, m, slab } };
  return gpu.map("float", { ...launch, source: SUM_ROWS_SHADER });
}

/** Adds the slabs of `[slabs, rows, columns]` to their place in `target`, and frees them. */
export async function addSlabs(
  gpu: Gpu,
  partials: DeviceArray,
  [rows, columns]: Range[],
  { values: target, width }: { values: Float32Array | Float64Array; width: number },
): Promise<void> {
  const m = rows.count * columns.count;
  const n = partials.length / m;
  // Two floats hold the sum of any number of slabs, so no more than that is read back.
  const launch = { source: EXACT_SUMS_SHADER, rows: 2, columns: m, cost: 16 * n, inputs: { x: partials } };
  const slabs = n > 2 ? await gpu.within(1, 1).map("float", { ...launch, integers: { n, m } }) : partials;
  const values = await gpu.readFloats(slabs);
  partials.dispose();
  slabs.dispose();
  await inBlocks(quietly(gpu.context), values.length / columns.count, columns.count, (from, to) => {
    for (let line = from; line < to; line++) {
      const start = (rows.from + (line % rows.count)) * width + columns.from;
      for (let j = 0; j < columns.count; j++) target[start + j] += values[line * columns.count + j];
    }
  });
}

/** Adds the product to `values` on the host, block by block. */
export async function addProduct(
  gpu: Gpu,
  input: MatmulInput,
  values: Float32Array | Float64Array,
  lowerOnly = false,
): Promise<void> {
  const sizes = sizesOf(input);
  const steps = blockSizes(gpu, sizes);
  const [allRows, allColumns, allDepths] = sizes.map((size, axis) => [...ranges(size, steps[axis])]);
  const blocks = allDepths
    .flatMap((depths) =>
      allRows.flatMap((rows) => allColumns.map((columns): [Range, Range, Range] => [rows, columns, depths])),
    )
    .filter(([rows, columns]) => !lowerOnly || columns.from < rows.from + rows.count);
  for (const [at, block] of blocks.entries()) {
    const isOnDiagonal = lowerOnly && block[0].from === block[1].from && block[0].count === block[1].count;
    const partials = await partialProducts(
      gpu.within(at / blocks.length, (at + 1) / blocks.length),
      input,
      block,
      isOnDiagonal,
    );
    await addSlabs(gpu, partials, block, { values, width: sizes[1] });
  }
}

export async function matmulGpu(context: KernelContext, input: MatmulInput): Promise<Tensor2D> {
  const gpu = await Gpu.open(context);
  const sizes = sizesOf(input);
  const [rows, columns, depth] = sizes;
  if (blockSizes(gpu, sizes) !== sizes) {
    const product = new Float32Array(rows * columns);
    await addProduct(gpu, input, product);
    return upload(context, product, [rows, columns]);
  }
  const whole = sizes.map((count) => ({ from: 0, count })) as [Range, Range, Range];
  const partials = await partialProducts(gpu, input, whole);
  if (depth <= SLAB) return gpu.toTensor(partials, [rows, columns]);
  const slabs = Math.ceil(depth / SLAB);
  const product = await sumRows(gpu, partials, [slabs, rows * columns], slabs);
  partials.dispose();
  return gpu.toTensor(product, [rows, columns]);
}
