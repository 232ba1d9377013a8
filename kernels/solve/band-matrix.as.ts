// Float64 band matrices, laid out as in kernels/cpu/band-matrix.ts. A factor's diagonal holds reciprocals.

/** The address of 8-byte element `index`. */
export function wide(base: usize, index: i32): usize {
  return base + ((<usize>index) << 3);
}

export function get(base: usize, index: i32): f64 {
  return load<f64>(wide(base, index));
}

export function put(base: usize, index: i32, value: f64): void {
  store<f64>(wide(base, index), value);
}

export function clear(base: usize, count: i32): void {
  for (let k = 0; k < count; k++) put(base, k, 0);
}

/** The address of entry `(i, 0)`, whether or not that lies within the band. */
export function bandRow(matrix: usize, i: i32, width: i32): usize {
  return wide(matrix, (i + 1) * (width - 1));
}

/** Adds a multiple of `source` to `target`. An odd count spills into one more place. */
export function addMultiple(target: usize, source: usize, factor: f64, count: i32): void {
  const factors = f64x2.splat(factor);
  for (let k = 0; k < count; k += 2) {
    v128.store(wide(target, k), f64x2.add(v128.load(wide(target, k)), f64x2.mul(factors, v128.load(wide(source, k)))));
  }
}

export function factorBand(matrix: usize, size: i32, width: i32, floor: f64): void {
  for (let i = 0; i < size; i++) {
    const row = bandRow(matrix, i, width);
    const first = max(0, i - width + 1);
    for (let j = first; j <= i; j++) {
      const other = bandRow(matrix, j, width);
      let rest = get(row, j);
      for (let k = first; k < j; k++) rest -= get(row, k) * get(other, k);
      put(row, j, j < i ? rest * get(other, j) : 1 / sqrt(rest > floor ? rest : floor));
    }
  }
}

export function solveBand(factor: usize, size: i32, width: i32, vector: usize): void {
  for (let i = 0; i < size; i++) {
    const row = bandRow(factor, i, width);
    let rest = get(vector, i);
    for (let k = max(0, i - width + 1); k < i; k++) rest -= get(row, k) * get(vector, k);
    put(vector, i, rest * get(row, i));
  }
  for (let i = size - 1; i >= 0; i--) {
    const row = bandRow(factor, i, width);
    const value = get(vector, i) * get(row, i);
    put(vector, i, value);
    for (let k = max(0, i - width + 1); k < i; k++) put(vector, k, get(vector, k) - get(row, k) * value);
  }
}

export function invertBand(factor: usize, size: i32, width: i32, inverse: usize): void {
  for (let j = size - 1; j >= 0; j--) {
    const last = min(size - 1, j + width - 1);
    const reciprocal = get(bandRow(factor, j, width), j);
    for (let i = last; i >= j; i--) {
      const row = bandRow(inverse, i, width);
      let rest = i == j ? reciprocal : 0.0;
      let k = j + 1;
      for (; k <= i; k++) rest -= get(bandRow(factor, k, width), j) * get(row, k);
      for (; k <= last; k++) rest -= get(bandRow(factor, k, width), j) * get(bandRow(inverse, k, width), i);
      put(row, j, rest * reciprocal);
    }
  }
}
