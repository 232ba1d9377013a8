import type { Tensor2D } from "@tensorflow/tfjs-core";

/** A linear map whose every output is a weighted sum of `width` consecutive inputs. */
export interface BandedOperator {
  width: number;
  /** The first input of each output; `start + width` never passes the end of the row. */
  starts: Int32Array;
  /** `[outputs, width]`. For float32 rows they are rounded, so take units out of them first. */
  weights: Float64Array;
}

export interface BandedInput<Matrix = Tensor2D> {
  x: Matrix;
  operator: BandedOperator;
}
