import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Resource } from "../../runtime/context.js";
import { upload } from "../../runtime/transfer.js";
import type { Gpu } from "../../runtime/gpu/gpu.js";
import { readBack } from "../../runtime/gpu/read-back.js";

export interface Range {
  from: number;
  count: number;
}

/** A block of a matrix, as one side of a product or of a set of pairs: `count` vectors of `depth` numbers. */
export interface Panel extends Range, Resource {
  depth: number;
  /** Holds the block from element `offset` on, at its own row length. */
  tensor: Tensor2D;
  offset: number;
  /** Whether the vectors are the tensor's columns. */
  transposed: boolean;
}

export function* ranges(total: number, step: number): Generator<Range> {
  for (let from = 0; from < total; from += step) yield { from, count: Math.min(step, total - from) };
}

export function roundUp(value: number, multiple: number): number {
  return multiple * Math.ceil(value / multiple);
}

/** Halves the largest of the sizes until they fit, or are all 1. Large ones stay multiples of a tile. */
export function shrinkToFit<Sizes extends number[]>(sizes: [...Sizes], fits: (...sizes: Sizes) => boolean): Sizes {
  const shrunk = [...sizes] as Sizes;
  while (!fits(...shrunk) && Math.max(...shrunk) > 1) {
    const at = shrunk.indexOf(Math.max(...shrunk));
    shrunk[at] = roundUp(shrunk[at] / 2, shrunk[at] > 128 ? 64 : 1);
  }
  return shrunk;
}

/** Read in place where the device can hold the whole tensor, and otherwise cut out on the host. */
export async function panelOf(
  gpu: Gpu,
  tensor: Tensor2D,
  vectors: Range,
  layout: { transposed?: boolean; depths?: Range } = {},
): Promise<Panel> {
  const { transposed = false } = layout;
  const depths = layout.depths ?? { from: 0, count: tensor.shape[transposed ? 0 : 1] };
  const [rows, columns] = transposed ? [depths, vectors] : [vectors, depths];
  const stride = tensor.shape[1];
  const block = { ...vectors, depth: depths.count, transposed };
  const offset = rows.from * stride + columns.from;
  if (tensor.size <= gpu.capacity) return { ...block, tensor, offset, dispose: () => undefined };
  const values = await readBack(gpu.context, tensor);
  const isWholeRows = columns.count === stride;
  const size = rows.count * columns.count;
  const cut = isWholeRows ? values.subarray(offset, offset + size) : new Float32Array(size);
  for (let i = 0; i < rows.count && !isWholeRows; i++) {
    cut.set(values.subarray(offset + i * stride, offset + i * stride + columns.count), i * columns.count);
  }
  const part = upload(gpu.context, cut, [rows.count, columns.count]);
  return { ...block, tensor: part, offset: 0, dispose: () => part.dispose() };
}

/** The entries of a table with one for each vector of the whole matrix. */
export function entriesOf<Table extends Float32Array | Int32Array>(
  table: Table | undefined,
  { from, count }: Range,
): Table | undefined {
  return table?.subarray(from, from + count) as Table | undefined;
}
