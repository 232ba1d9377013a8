import type { Tensor2D } from "@tensorflow/tfjs-core";

type Tensors = Record<string, Tensor2D | null | undefined>;

/** Separates tensors of `rows` rows, which may be cut into blocks, from those that are broadcast to every row. */
export function splitBroadcast(rows: number, tensors: Tensors): { inputs: Tensors; tables: Tensors } {
  const [inputs, tables]: Tensors[] = [{}, {}];
  for (const [name, tensor] of Object.entries(tensors)) (tensor?.shape[0] === rows ? inputs : tables)[name] = tensor;
  return { inputs, tables };
}
