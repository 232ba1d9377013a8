import { at64, dot, doubleAt, doublePair, madd, rowAt, setDouble, sumLanes } from "../../runtime/wasm/vector.as";
import { bandRow } from "../band-matrix.as";

/** Finishes rows `[left, right)` of a dense Cholesky factor, whose columns before `left` are done. */
export function factorCorner(
  _from: i32,
  _to: i32,
  _scratch: usize,
  factor: usize,
  width: i32,
  left: i32,
  right: i32,
  floor: f64,
): void {
  for (let i = left; i < right; i++) {
    const row = bandRow(factor, i, width);
    for (let j = left; j <= i; j++) {
      const other = bandRow(factor, j, width);
      const rest = doubleAt(row, j) - dot<f64>(row, other, j);
      setDouble(row, j, j < i ? rest / doubleAt(other, j) : sqrt(max(rest, floor)));
    }
  }
}

/** Entry `j` of a solution, from the `sums` of its products with the factor's row before column `k`. */
function solved(row: usize, pivots: usize, sums: v128, k: i32, j: i32): f64 {
  const last = k < j ? doubleAt(row, k) * doubleAt(pivots, k) : 0;
  return (doubleAt(row, j) - sumLanes<f64>(sums) - last) / doubleAt(pivots, j);
}

/** Forward substitution in columns `[left, right)`. An item is four of the `count` rows, which begin at `start`. */
export function substituteRows(
  from: i32,
  to: i32,
  _scratch: usize,
  factor: usize,
  rows: usize,
  width: i32,
  left: i32,
  right: i32,
  start: i32,
  stride: i32,
  count: i32,
): void {
  for (let item = from; item < to; item++) {
    // The last row stands in for those beyond it.
    const a = rowAt<f64>(at64(rows, start), 4 * item, stride);
    const b = 4 * item + 1 < count ? at64(a, stride) : a;
    const c = 4 * item + 2 < count ? at64(b, stride) : b;
    const d = 4 * item + 3 < count ? at64(c, stride) : c;
    for (let j = left; j < right; j++) {
      const pivots = bandRow(factor, j, width);
      let sumA = f64x2.splat(0), sumB = sumA, sumC = sumA, sumD = sumA, k = max(0, j - width + 1); // prettier-ignore
      for (; k + 2 <= j; k += 2) {
        const pair = doublePair(pivots, k);
        sumA = madd<f64>(pair, doublePair(a, k), sumA);
        sumB = madd<f64>(pair, doublePair(b, k), sumB);
        sumC = madd<f64>(pair, doublePair(c, k), sumC);
        sumD = madd<f64>(pair, doublePair(d, k), sumD);
      }
      const inA = solved(a, pivots, sumA, k, j), inB = solved(b, pivots, sumB, k, j); // prettier-ignore
      const inC = solved(c, pivots, sumC, k, j), inD = solved(d, pivots, sumD, k, j); // prettier-ignore
      setDouble(a, j, inA);
      setDouble(b, j, inB);
      setDouble(c, j, inC);
      setDouble(d, j, inD);
    }
  }
}
