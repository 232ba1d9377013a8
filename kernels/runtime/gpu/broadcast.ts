import type { Tensor2D } from "@tensorflow/tfjs-core";

type Operands = Record<string, Tensor2D | null | undefined>;

/** Parts operands into those with a row for each of `rows`, which may be cut into blocks, and the rest. */
export function partOperands(rows: number, operands: Operands): { inputs: Operands; tables: Operands } {
  const [inputs, tables]: Operands[] = [{}, {}];
  for (const [name, tensor] of Object.entries(operands)) (tensor?.shape[0] === rows ? inputs : tables)[name] = tensor;
  return { inputs, tables };
}
