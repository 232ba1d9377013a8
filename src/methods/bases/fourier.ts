import { buildOperator, diagonalOperator } from "../../curves/stores/basis/operators.js";
import type { Space } from "../../curves/stores/basis/space.js";

/** What users' basis functions are divided by. */
export function fourierNorms(period: number, k: number): Float64Array {
  return new Float64Array(k).map((_, a) => Math.sqrt(a === 0 ? period : period / 2));
}

/** 1, then the sine and the cosine of each multiple of the base frequency. `k` is odd. */
export function fourierSpace(period: number, k: number): Space {
  const frequencies = new Float64Array(k).map((_, a) => (2 * Math.PI * Math.ceil(a / 2)) / period);
  const isSine = (a: number): boolean => a % 2 === 1;
  // The remainder is exact, so a grid far from zero loses no phase.
  const wave = (a: number, point: number): number =>
    (isSine(a) ? Math.sin : Math.cos)(frequencies[a] * (point % period));
  return {
    basis: { name: "fourier", k, period },
    published: diagonalOperator(fourierNorms(period, k)),
    constant: frequencies.map((_, a) => Number(a === 0)),
    rows: (points) =>
      buildOperator(points.length, k, (j, weights) => {
        for (let a = 0; a < k; a++) weights[a] = wave(a, points[j]);
        return 0;
      }),
    integrals(lower, upper) {
      const half = (upper - lower) / 2;
      return frequencies.map((frequency, a) =>
        a === 0 ? 2 * half : (2 * wave(a, (lower % period) + half) * Math.sin(frequency * half)) / frequency,
      );
    },
    derive() {
      const operator = buildOperator(k, 1, (a, weights) => {
        weights[0] = isSine(a) ? -frequencies[a] : frequencies[a];
        return isSine(a) ? a + 1 : Math.max(0, a - 1);
      });
      return { space: this, operator };
    },
    roughness: () => diagonalOperator(frequencies.map((frequency) => frequency ** 2 * Math.sqrt(period / 2))),
  };
}
