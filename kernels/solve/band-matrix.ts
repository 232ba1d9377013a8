/**
 * The lower half of a symmetric matrix whose entries vanish `width` or more places from the diagonal. Entry `(i, j)`
 * is at `bandRow(i, width) + j`. A dense matrix is one whose width is at least its size.
 */
export interface BandMatrix {
  size: number;
  width: number;
  entries: Float64Array;
}

export function bandMatrix(size: number, width: number): BandMatrix {
  return { size, width, entries: new Float64Array(size * width) };
}

export function bandRow(i: number, width: number): number {
  return (i + 1) * (width - 1);
}

/** Entry `(i, j)` on either side of the diagonal. */
export function bandEntry({ width, entries }: BandMatrix, i: number, j: number): number {
  return Math.abs(i - j) < width ? entries[bandRow(Math.max(i, j), width) + Math.min(i, j)] : 0;
}

/** Adds `weight` times the outer product of `values`, whose first entry belongs to row `start`. */
export function addOuterProduct({ width, entries }: BandMatrix, start: number, values: Float64Array, weight = 1): void {
  for (let a = 0; a < values.length; a++) {
    const row = bandRow(start + a, width) + start;
    const factor = weight * values[a];
    for (let b = 0; b <= a; b++) entries[row + b] += factor * values[b];
  }
}

/**
 * Replaces rows `[from, to)` by those of the Cholesky factor. A pivot below `floor` is raised to it, which damps
 * what the system leaves undetermined and changes nothing else.
 */
export function factorBand({ size, width, entries }: BandMatrix, floor: number, from = 0, to = size): void {
  for (let i = from; i < to; i++) {
    const row = bandRow(i, width);
    const first = Math.max(0, i - width + 1);
    for (let j = first; j <= i; j++) {
      const other = bandRow(j, width);
      let rest = entries[row + j];
      for (let k = first; k < j; k++) rest -= entries[row + k] * entries[other + k];
      entries[row + j] = j < i ? rest / entries[other + j] : Math.sqrt(Math.max(rest, floor));
    }
  }
}

/** Divides `vector` by the factor, in place. */
export function solveLower({ size, width, entries }: BandMatrix, vector: Float64Array): Float64Array {
  for (let i = 0; i < size; i++) {
    const row = bandRow(i, width);
    for (let k = Math.max(0, i - width + 1); k < i; k++) vector[i] -= entries[row + k] * vector[k];
    vector[i] /= entries[row + i];
  }
  return vector;
}

/** Divides `vector` by the factor's transpose, in place. */
export function solveUpper({ size, width, entries }: BandMatrix, vector: Float64Array): Float64Array {
  for (let i = size - 1; i >= 0; i--) {
    const row = bandRow(i, width);
    vector[i] /= entries[row + i];
    for (let k = Math.max(0, i - width + 1); k < i; k++) vector[k] -= entries[row + k] * vector[i];
  }
  return vector;
}

/** Solves the factored system in place. */
export function solveBand(factor: BandMatrix, vector: Float64Array): Float64Array {
  return solveUpper(factor, solveLower(factor, vector));
}

/** The entries of the factored matrix's inverse that lie within the band (Hutchinson and de Hoog, 1985). */
export function invertBand(factor: BandMatrix): BandMatrix {
  const { size, width, entries } = factor;
  const inverse = bandMatrix(size, width);
  for (let j = size - 1; j >= 0; j--) {
    const last = Math.min(size - 1, j + width - 1);
    const pivot = entries[bandRow(j, width) + j];
    for (let i = last; i >= j; i--) {
      let rest = i === j ? 1 / pivot : 0;
      for (let k = j + 1; k <= last; k++) rest -= entries[bandRow(k, width) + j] * bandEntry(inverse, i, k);
      inverse.entries[bandRow(i, width) + j] = rest / pivot;
    }
  }
  return inverse;
}
