import type { BandedOperator } from "../../../../kernels/product/banded/contract.js";

/** `write` fills in the weights of output `j`, which start as zeros, and gives their first input. */
export function buildOperator(
  outputs: number,
  width: number,
  write: (j: number, weights: Float64Array) => number,
): BandedOperator {
  const weights = new Float64Array(outputs * width);
  const starts = new Int32Array(outputs).map((_, j) => write(j, weights.subarray(j * width, (j + 1) * width)));
  return { width, starts, weights };
}

export function diagonalOperator(entries: Float64Array): BandedOperator {
  return { width: 1, starts: Int32Array.from(entries.keys()), weights: entries };
}

/** In float64, for one vector. */
export function applyOperator(
  { width, starts, weights }: BandedOperator,
  vector: Float64Array,
  result: Float64Array = new Float64Array(starts.length),
): Float64Array {
  for (let j = 0; j < starts.length; j++) {
    let sum = 0;
    for (let a = 0; a < width; a++) sum += weights[j * width + a] * vector[starts[j] + a];
    result[j] = sum;
  }
  return result;
}

/** `outer` after `inner`, which has `inputs` inputs. The weights of each output must fit within `width`. */
export function compose(outer: BandedOperator, inner: BandedOperator, inputs: number, width: number): BandedOperator {
  const eachTerm = (j: number, visit: (input: number, weight: number) => void): void => {
    for (let a = 0; a < outer.width; a++) {
      const middle = outer.starts[j] + a;
      for (let b = 0; b < inner.width; b++) {
        const weight = outer.weights[j * outer.width + a] * inner.weights[middle * inner.width + b];
        if (weight !== 0) visit(inner.starts[middle] + b, weight);
      }
    }
  };
  return buildOperator(outer.starts.length, width, (j, weights) => {
    let start = inputs - width;
    eachTerm(j, (input) => (start = Math.min(start, input)));
    eachTerm(j, (input, weight) => (weights[input - start] += weight));
    return start;
  });
}
