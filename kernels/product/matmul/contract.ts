import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface MatmulInput {
  a: Tensor2D;
  b: Tensor2D;
  transposeA?: boolean;
  transposeB?: boolean;
}
