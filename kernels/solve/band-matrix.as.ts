// Float64 band matrices, laid out as in band-matrix.ts. A factor's diagonal holds reciprocals.
import { at64, doubleAt, setDouble } from "../runtime/wasm/vector.as";

/** The address of entry `(i, 0)`, whether or not that lies within the band. */
export function bandRow(matrix: usize, i: i32, width: i32): usize {
  return at64(matrix, (i + 1) * (width - 1));
}

/** Adds a multiple of `source` to `target`. An odd count spills into one more place. */
export function addMultiple(target: usize, source: usize, factor: f64, count: i32): void {
  const factors = f64x2.splat(factor);
  for (let k = 0; k < count; k += 2) {
    v128.store(at64(target, k), f64x2.add(v128.load(at64(target, k)), f64x2.mul(factors, v128.load(at64(source, k)))));
  }
}

export function factorBand(matrix: usize, size: i32, width: i32, floor: f64): void {
  for (let i = 0; i < size; i++) {
    const row = bandRow(matrix, i, width);
    const first = max(0, i - width + 1);
    for (let j = first; j <= i; j++) {
      const other = bandRow(matrix, j, width);
      let rest = doubleAt(row, j);
      for (let k = first; k < j; k++) rest -= doubleAt(row, k) * doubleAt(other, k);
      setDouble(row, j, j < i ? rest * doubleAt(other, j) : 1 / sqrt(rest > floor ? rest : floor));
    }
  }
}

export function solveBand(factor: usize, size: i32, width: i32, vector: usize): void {
  for (let i = 0; i < size; i++) {
    const row = bandRow(factor, i, width);
    let rest = doubleAt(vector, i);
    for (let k = max(0, i - width + 1); k < i; k++) rest -= doubleAt(row, k) * doubleAt(vector, k);
    setDouble(vector, i, rest * doubleAt(row, i));
  }
  for (let i = size - 1; i >= 0; i--) {
    const row = bandRow(factor, i, width);
    const value = doubleAt(vector, i) * doubleAt(row, i);
    setDouble(vector, i, value);
    for (let k = max(0, i - width + 1); k < i; k++)
      setDouble(vector, k, doubleAt(vector, k) - doubleAt(row, k) * value);
  }
}

export function invertBand(factor: usize, size: i32, width: i32, inverse: usize): void {
  for (let j = size - 1; j >= 0; j--) {
    const last = min(size - 1, j + width - 1);
    const reciprocal = doubleAt(bandRow(factor, j, width), j);
    for (let i = last; i >= j; i--) {
      const row = bandRow(inverse, i, width);
      let rest = i == j ? reciprocal : 0.0;
      let k = j + 1;
      for (; k <= i; k++) rest -= doubleAt(bandRow(factor, k, width), j) * doubleAt(row, k);
      for (; k <= last; k++) rest -= doubleAt(bandRow(factor, k, width), j) * doubleAt(bandRow(inverse, k, width), i);
      setDouble(row, j, rest * reciprocal);
    }
  }
}
