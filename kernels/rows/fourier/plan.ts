// Bluestein (1970): a transform of any length is a convolution with a chirp, which transforms of a power of two give.
// Complex numbers are pairs of a real and an imaginary part.

export interface FourierPlan {
  /** The length of the convolution. */
  size: number;
  /** The frequencies that are asked for: 0 to half the length. */
  width: number;
  roots: Float64Array;
  chirp: Float64Array;
  /** The transform of the conjugate chirp, over `size`. */
  filter: Float64Array;
}

function phasors(count: number, angleOf: (k: number) => number): Float64Array {
  return Float64Array.from({ length: 2 * count }, (_, at) => (at % 2 ? Math.sin : Math.cos)(angleOf(at >> 1)));
}

export function planFourier(m: number): FourierPlan {
  const width = (m >> 1) + 1;
  const size = 2 ** Math.ceil(Math.log2(m + width - 1));
  const roots = phasors(size / 2, (k) => (-2 * Math.PI * k) / size);
  const chirp = phasors(m, (k) => (-Math.PI * ((k * k) % (2 * m))) / m);
  const taps = new Float64Array(2 * size);
  for (let lag = 1 - m; lag < width; lag++) {
    const at = 2 * Math.abs(lag);
    taps.set([chirp[at] / size, -chirp[at + 1] / size], 2 * ((lag + size) % size));
  }
  return { size, width, roots, chirp, filter: stockham(taps, roots) };
}

/** The transform of a power of two of values, which it overwrites. */
export function stockham(values: Float64Array, roots: Float64Array): Float64Array {
  let [from, to]: Float64Array[] = [values, new Float64Array(values.length)];
  const half = values.length / 2;
  for (let stride = 2; stride <= half; stride *= 2) {
    for (let at = 0; at < half; at += 2) {
      const start = at - (at % stride);
      const [real, imaginary] = [from[at] - from[at + half], from[at + 1] - from[at + half + 1]];
      to[at + start] = from[at] + from[at + half];
      to[at + start + 1] = from[at + 1] + from[at + half + 1];
      to[at + start + stride] = real * roots[start] - imaginary * roots[start + 1];
      to[at + start + stride + 1] = real * roots[start + 1] + imaginary * roots[start];
    }
    [from, to] = [to, from];
  }
  return from;
}
