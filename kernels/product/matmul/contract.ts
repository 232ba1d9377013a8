import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface Transposes {
  transposeA?: boolean;
  transposeB?: boolean;
}

export interface MatmulInput<Matrix = Tensor2D> extends Transposes {
  a: Matrix;
  b: Matrix;
}

export function sizesOf(input: MatmulInput<{ shape: number[] }>): [rows: number, columns: number, depth: number] {
  const { a, b, transposeA, transposeB } = input;
  return [a.shape[transposeA ? 1 : 0], b.shape[transposeB ? 0 : 1], a.shape[transposeA ? 0 : 1]];
}
