import { at, doubleAt, gapValue, intAt, rowAt, setDouble, valueAt } from "../../runtime/wasm/vector.as";
import { packRow, pointsOf, rankColumns, rowBytes, writeChords } from "../observed/observed.as";

/** The sum of the two slopes of a spline's end interval `k`, whose four outermost points begin at `first`. */
function endSum(t: usize, chords: usize, count: i32, k: i32, first: i32): f64 {
  if (count < 4) return 2 * doubleAt(chords, k);
  const h = doubleAt(t, k + 1) - doubleAt(t, k);
  const early =
    (doubleAt(chords, first + 1) - doubleAt(chords, first)) * (h / (doubleAt(t, first + 2) - doubleAt(t, first)));
  const late =
    (doubleAt(chords, first + 2) - doubleAt(chords, first + 1)) *
    (h / (doubleAt(t, first + 3) - doubleAt(t, first + 1)));
  return 2 * doubleAt(chords, k) + (late - early) * (h / (doubleAt(t, first + 3) - doubleAt(t, first)));
}

/** Solves the tridiagonal system of a spline's slopes; `upper` is working space. */
function solveSpline(t: usize, chords: usize, count: i32, upper: usize, slopes: usize): void {
  const last = count - 1;
  let factor: f64 = 1;
  let slope = endSum(t, chords, count, 0, 0);
  for (let k = 0; k < last; k++) {
    if (k > 0) {
      const left = (doubleAt(t, k + 1) - doubleAt(t, k)) / (doubleAt(t, k + 1) - doubleAt(t, k - 1));
      const pivot = 2 - left * factor;
      factor = (1 - left) / pivot;
      slope = (3 * (left * doubleAt(chords, k - 1) + (1 - left) * doubleAt(chords, k)) - left * slope) / pivot;
    }
    setDouble(upper, k, factor);
    setDouble(slopes, k, slope);
  }
  slope = last == 1 ? doubleAt(chords, 0) : (endSum(t, chords, count, last - 1, last - 3) - slope) / (1 - factor);
  setDouble(slopes, last, slope);
  for (let k = last - 1; k >= 0; k--) {
    slope = doubleAt(slopes, k) - doubleAt(upper, k) * slope;
    setDouble(slopes, k, slope);
  }
}

/** The line, or with `slopes` the cubic, of interval `k` at `point`. */
function onInterval<T>(t: usize, y: usize, slopes: usize, k: i32, point: f64): T {
  const h = doubleAt(t, k + 1) - doubleAt(t, k);
  const u = (point - doubleAt(t, k)) / h;
  const start = <f64>valueAt<T>(y, k);
  const rise = <f64>valueAt<T>(y, k + 1) - start;
  const bulge = slopes ? (1 - u) * (h * doubleAt(slopes, k) - rise) - u * (h * doubleAt(slopes, k + 1) - rise) : 0;
  return <T>(start + u * (rise + (1 - u) * bulge));
}

/**
 * `cells` holds the last column at or before each of `points`; both have `pointStride` entries a row, or 0 if shared.
 * `hold` is -1 to repeat the value before, 1 for the one after, and 0 to interpolate. Scratch: 12 padded rows.
 */
export function resampleRows<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  gridStride: i32,
  points: usize,
  cells: usize,
  out: usize,
  m: i32,
  width: i32,
  pointStride: i32,
  hold: i32,
  spline: bool,
  before: bool,
  after: bool,
): void {
  const y = scratch;
  const columns = y + 2 * rowBytes(m);
  const ranks = columns + rowBytes(m);
  const packedPoints = ranks + rowBytes(m);
  const chords = packedPoints + 2 * rowBytes(m);
  const upper = chords + 2 * rowBytes(m);
  for (let i = from; i < to; i++) {
    const count = packRow<T>(x, mask, i, m, y, columns);
    const last = count - 1;
    const slopes: usize = spline && count > 1 ? upper + 2 * rowBytes(m) : 0;
    const t = pointsOf(rowAt<f64>(grid, i, gridStride), columns, count, m, packedPoints);
    if (count < m) rankColumns(columns, count, m, ranks);
    if (slopes) {
      writeChords<T>(t, y, count, chords);
      solveSpline(t, chords, count, upper, slopes);
    }
    for (let q = 0; q < width; q++) {
      const point = doubleAt(rowAt(points, i, 2 * pointStride), q);
      const cell = intAt(rowAt(cells, i, pointStride), q);
      const k = cell < 0 || count == m ? cell : intAt(ranks, cell) - 1;
      let value: T;
      if (k >= 0 && doubleAt(t, k) == point) value = valueAt<T>(y, k);
      else if (count == 0 || (k < 0 && !before) || (k == last && !after)) value = gapValue<T>();
      else if (!slopes && (k < 0 || k == last || hold < 0)) value = valueAt<T>(y, max(0, k));
      else if (hold > 0) value = valueAt<T>(y, k + 1);
      else value = onInterval<T>(t, y, slopes, max(0, min(last - 1, k)), point);
      store<T>(at<T>(rowAt<T>(out, i, width), q), value);
    }
  }
}
