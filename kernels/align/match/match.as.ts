import { at64, doubleAt, doublePair, fillFloats, intAt, rowAt, setDouble } from "../../runtime/wasm/vector.as";

function lengthOf(row: usize, m: i32): i32 {
  let length = 0;
  while (length < m && !isNaN(doubleAt(row, length))) length++;
  return length;
}

/** Adds the values along the best path, from its end. */
function sumMatches(
  costs: usize,
  stride: i32,
  b: usize,
  lx: i32,
  ly: i32,
  mx: i32,
  my: i32,
  channels: i32,
  sums: usize,
): void {
  fillFloats<f64>(sums, 0, (channels + 1) * mx);
  for (let i = lx - 1, j = ly - 1; i >= 0 && j >= 0;) {
    for (let c = 0; c <= channels; c++) {
      setDouble(sums, c * mx + i, doubleAt(sums, c * mx + i) + (c < channels ? doubleAt(b, c * my + j) : 1));
    }
    const above = rowAt<f64>(costs, i, stride);
    const alongX = doubleAt(above, j + 1);
    const alongY = doubleAt(above, stride + j);
    const isDiagonal = doubleAt(above, j) <= min(alongX, alongY);
    if (isDiagonal || alongX <= alongY) i--;
    if (isDiagonal || !(alongX <= alongY)) j--;
  }
}

/** An item is one pair. Scratch holds rows of `my + 3` costs: all for paths, and otherwise two. */
export function matchPairs(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  pairs: usize,
  bands: usize,
  out: usize,
  matched: usize,
  mx: i32,
  my: i32,
  channels: i32,
): void {
  const stride = my + 3;
  for (let pair = from; pair < to; pair++) {
    const a = rowAt<f64>(x, intAt(pairs, 2 * pair), channels * mx);
    const b = rowAt<f64>(y, intAt(pairs, 2 * pair + 1), channels * my);
    const lx = lengthOf(a, mx);
    const ly = lengthOf(b, my);
    const band = max(intAt(bands, max(lx, ly)), abs(lx - ly));
    let above = scratch;
    fillFloats<f64>(above, Infinity, ly + 1);
    setDouble(above, 0, 0);
    for (let i = 0; i < lx; i++) {
      const row = rowAt<f64>(scratch, matched ? i + 1 : (i + 1) & 1, stride);
      const first = max(0, i - band);
      const end = min(ly, i + band + 1);
      for (let j = first; j < end; j += 2) {
        let squares = f64x2.splat(0);
        for (let c = 0; c < channels; c++) {
          const gaps = f64x2.sub(f64x2.splat(doubleAt(a, c * mx + i)), doublePair(b, c * my + j));
          squares = f64x2.add(squares, f64x2.mul(gaps, gaps));
        }
        v128.store(at64(row, j + 1), squares);
      }
      let left = f64x2.splat(Infinity);
      for (let j = first; j < end; j++) {
        const before = f64x2.pmin(v128.load64_splat(at64(above, j)), v128.load64_splat(at64(above, j + 1)));
        left = f64x2.add(v128.load64_splat(at64(row, j + 1)), f64x2.pmin(before, left));
        v128.store64_lane(at64(row, j + 1), left, 0);
      }
      setDouble(row, first, Infinity);
      setDouble(row, end + 1, Infinity);
      above = row;
    }
    setDouble(out, pair, sqrt(doubleAt(above, ly)));
    if (matched)
      sumMatches(scratch, stride, b, lx, ly, mx, my, channels, rowAt<f64>(matched, pair, (channels + 1) * mx));
  }
}
