import type { Tensor2D } from "@tensorflow/tfjs-core";

/** The taps, among nine, that have weight 2 in each of MiniRocket's filters. The others have weight -1. */
export const FILTERS: readonly (readonly number[])[] = /* @__PURE__ */ triples(9);

function triples(count: number): number[][] {
  const found: number[][] = [];
  for (let a = 0; a < count; a++)
    for (let b = a + 1; b < count; b++) for (let c = b + 1; c < count; c++) found.push([a, b, c]);
  return found;
}

/** The entries of `subsets` for one filter and dilation: how many channels it sums, then those. */
export const SUBSET_SIZE = 10;

/** Every filter at each dilation. Features are in the order of dilation, filter and bias. */
export interface FilterBank {
  /** Increasing, and at most an eighth of the points less one. */
  dilations: Int32Array;
  /** For each dilation, the biases of each filter. */
  counts: Int32Array;
  /** Absent for one channel. */
  subsets?: Int32Array;
}

export interface CountAboveInput extends FilterBank {
  /** `[n, channels * m]` */
  x: Tensor2D;
  /** For each channel, the value that stands beyond its ends. */
  pads: Float32Array;
  /** One a feature, for a third of the filter's output. */
  biases: Float32Array;
}

/** The first feature of each dilation. */
export function firstFeatures({ counts }: FilterBank): Int32Array {
  let end = 0;
  return counts.map((count) => (end += FILTERS.length * count) - FILTERS.length * count);
}

/** Every second pair of filter and dilation leaves out the outputs that reach beyond the ends. */
export function marginOf(place: number, filter: number, dilation: number): number {
  return (place + filter) % 2 === 1 ? 4 * dilation : 0;
}

/** A third of the output of one filter at the dilation in `place`, at every point of one row. */
export function convolve(
  { dilations, subsets }: FilterBank,
  row: ArrayLike<number>,
  pads: ArrayLike<number>,
  place: number,
  filter: number,
): Float64Array {
  const [m, dilation, at] = [
    row.length / pads.length,
    dilations[place],
    (place * FILTERS.length + filter) * SUBSET_SIZE,
  ];
  const padded = new Float64Array(m + 8 * dilation);
  for (const channel of subsets?.subarray(at + 1, at + 1 + subsets[at]) ?? [0]) {
    for (let j = 0, t = -4 * dilation; j < padded.length; j++, t++)
      padded[j] += t >= 0 && t < m ? row[channel * m + t] : pads[channel];
  }
  const [a, b, c] = FILTERS[filter].map((tap) => tap * dilation);
  const outputs = new Float64Array(m);
  for (let t = 0; t < m; t++) {
    let sum = 0;
    for (let tap = 0; tap < 9; tap++) sum += padded[t + tap * dilation];
    outputs[t] = padded[t + a] + padded[t + b] + padded[t + c] - sum / 3;
  }
  return outputs;
}
