import { doubleAt, rowAt, setDouble } from "../../runtime/wasm/vector.as";

// A vector is one complex number.

function complexAt(base: usize, index: i32): v128 {
  return v128.load(rowAt<f64>(base, index, 2));
}

function setComplex(base: usize, index: i32, value: v128): void {
  v128.store(rowAt<f64>(base, index, 2), value);
}

function times(a: v128, b: v128): v128 {
  const crossed = f64x2.mul(v128.shuffle<f64>(a, a, 1, 0), v128.shuffle<f64>(b, b, 1, 1));
  return f64x2.add(f64x2.mul(a, v128.shuffle<f64>(b, b, 0, 0)), f64x2.mul(crossed, f64x2(-1, 1)));
}

function conjugate(a: v128): v128 {
  return f64x2.mul(a, f64x2(1, -1));
}

/** Returns which of the two buffers holds the transform. */
function stockham(from: usize, to: usize, roots: usize, size: i32): usize {
  const half = size >> 1;
  for (let stride = 1; stride <= half; stride <<= 1) {
    for (let k = 0; k < half; k++) {
      const start = k & -stride;
      const a = complexAt(from, k);
      const b = complexAt(from, k + half);
      setComplex(to, k + start, f64x2.add(a, b));
      setComplex(to, k + start + stride, times(f64x2.sub(a, b), complexAt(roots, start)));
    }
    const filled = to;
    to = from;
    from = filled;
  }
  return from;
}

export function fourierRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  roots: usize,
  chirp: usize,
  filter: usize,
  amplitude: usize,
  phase: usize,
  m: i32,
  size: i32,
  width: i32,
  negligible: f64,
): void {
  const spare = rowAt<f64>(scratch, size, 2);
  for (let i = from; i < to; i++) {
    let floor: f64 = 0;
    for (let j = 0; j < m; j++) {
      const value = doubleAt(rowAt<f64>(x, i, m), j);
      floor += negligible * Math.abs(value);
      setComplex(scratch, j, f64x2.mul(f64x2.splat(value), complexAt(chirp, j)));
    }
    for (let j = m; j < size; j++) setComplex(scratch, j, f64x2.splat(0));
    const spectrum = stockham(scratch, spare, roots, size);
    for (let k = 0; k < size; k++)
      setComplex(scratch, k, conjugate(times(complexAt(spectrum, k), complexAt(filter, k))));
    const convolved = stockham(scratch, spare, roots, size);
    for (let k = 0; k < width; k++) {
      const rough = times(conjugate(complexAt(convolved, k)), complexAt(chirp, k));
      const parts = v128.and(rough, f64x2.gt(f64x2.abs(rough), f64x2.splat(floor)));
      const real = f64x2.extract_lane(parts, 0);
      const imaginary = f64x2.extract_lane(parts, 1);
      setDouble(rowAt<f64>(amplitude, i, width), k, Math.hypot(real, imaginary));
      setDouble(rowAt<f64>(phase, i, width), k, Math.atan2(imaginary, real));
    }
  }
}
