import { at, doublePair, intAt, promotedPair, rowAt, storePair, sumLanes } from "../../runtime/wasm/vector.as";
import { packRow, pointsOf, rowBytes, unpackRow } from "../observed/observed.as";

/** Twice the areas of intervals `k` and `k + 1`. */
function doubledAreas<T>(t: usize, y: usize, k: i32): v128 {
  return f64x2.mul(
    f64x2.sub(doublePair(t, k + 1), doublePair(t, k)),
    f64x2.add(promotedPair<T>(y, k), promotedPair<T>(y, k + 1)),
  );
}

function doubledArea<T>(t: usize, y: usize, count: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let k = 0;
  for (; k + 4 < count; k += 4) {
    even = f64x2.add(even, doubledAreas<T>(t, y, k));
    odd = f64x2.add(odd, doubledAreas<T>(t, y, k + 2));
  }
  let sum = sumLanes<f64>(f64x2.add(even, odd));
  for (; k + 1 < count; k++) sum += f64x2.extract_lane(doubledAreas<T>(t, y, k), 0);
  return sum;
}

/** Scratch: 5 padded rows. */
export function integrateRows<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  first: usize,
  last: usize,
  out: usize,
  m: i32,
  extent: f64,
): void {
  const columns = scratch + 2 * rowBytes(m);
  const packedPoints = columns + rowBytes(m);
  for (let i = from; i < to; i++) {
    const start = intAt(first, i);
    const length = intAt(last, i) - start + 1;
    const y = at<T>(rowAt<T>(x, i, m), start);
    const t = at<f64>(grid, start);
    let sum = mask ? NaN : doubledArea<T>(t, y, length);
    if (isNaN(sum) && length > 0) {
      const count = packRow<T>(y, mask ? at(rowAt(mask, i, m), start) : 0, 0, length, scratch, columns);
      sum = doubledArea<T>(pointsOf(t, columns, count, length, packedPoints), scratch, count);
    }
    store<T>(at<T>(out, i), <T>(length > 0 ? sum / (2 * extent) : 0));
  }
}

/** Scratch: 7 padded rows. */
export function accumulateRows<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  gridStride: i32,
  out: usize,
  m: i32,
  extent: f64,
): void {
  const y = scratch;
  const columns = y + 2 * rowBytes(m);
  const running = columns + rowBytes(m);
  const points = running + 2 * rowBytes(m);
  const zero = f64x2.splat(0);
  store<T>(running, 0);
  for (let i = from; i < to; i++) {
    const count = packRow<T>(x, mask, i, m, y, columns);
    const t = pointsOf(rowAt<f64>(grid, i, gridStride), columns, count, m, points);
    let total = zero;
    for (let k = 0; k + 1 < count; k += 2) {
      const areas = f64x2.mul(doubledAreas<T>(t, y, k), f64x2.splat(0.5 / extent));
      const sums = f64x2.add(total, f64x2.add(areas, v128.shuffle<f64>(zero, areas, 1, 2)));
      storePair<T>(running, k + 1, sums);
      total = v128.shuffle<f64>(sums, sums, 1, 1);
    }
    unpackRow<T>(running, columns, 0, count, count, rowAt<T>(out, i, m), m);
  }
}
