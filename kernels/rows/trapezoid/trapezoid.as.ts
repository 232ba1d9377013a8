import { at, doublePair, intAt, promotedPair, rowAt } from "../../runtime/wasm/vector.as";
import { packPoints, packRow, rowBytes, unpackRow } from "../observed/observed.as";

/** Twice the areas of intervals `k` and `k + 1`. */
function doubledAreas(t: usize, y: usize, k: i32): v128 {
  return f64x2.mul(
    f64x2.sub(doublePair(t, k + 1), doublePair(t, k)),
    f64x2.add(promotedPair(y, k), promotedPair(y, k + 1)),
  );
}

/** Scratch: 4 padded rows. */
export function integrateRows(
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
  const columns = scratch + rowBytes(m);
  const packedPoints = columns + rowBytes(m);
  for (let i = from; i < to; i++) {
    const start = intAt(first, i);
    let count = intAt(last, i) - start + 1;
    let y = at(rowAt(x, i, m), start);
    let t = at(grid, 2 * start);
    if (mask && count > 0) {
      count = packRow(y, at(rowAt(mask, i, m), start), 0, count, scratch, columns);
      packPoints(t, columns, count, packedPoints);
      y = scratch;
      t = packedPoints;
    }
    let sums = f64x2.splat(0);
    let k = 0;
    for (; k + 2 < count; k += 2) sums = f64x2.add(sums, doubledAreas(t, y, k));
    let sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
    if (k + 1 < count) sum += f64x2.extract_lane(doubledAreas(t, y, k), 0);
    store<f32>(at(out, i), <f32>(sum / (2 * extent)));
  }
}

/** Scratch: 5 padded rows. */
export function accumulateRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  out: usize,
  m: i32,
  extent: f64,
): void {
  const y = scratch;
  const columns = y + rowBytes(m);
  const running = columns + rowBytes(m);
  const t = running + rowBytes(m);
  const zero = f64x2.splat(0);
  store<f32>(running, 0);
  for (let i = from; i < to; i++) {
    const count = packRow(x, mask, i, m, y, columns);
    packPoints(grid, columns, count, t);
    let total = zero;
    for (let k = 0; k + 1 < count; k += 2) {
      const areas = f64x2.mul(doubledAreas(t, y, k), f64x2.splat(0.5 / extent));
      const sums = f64x2.add(total, f64x2.add(areas, v128.shuffle<f64>(zero, areas, 1, 2)));
      v128.store64_lane(at(running, k + 1), f32x4.demote_f64x2_zero(sums), 0);
      total = v128.shuffle<f64>(sums, sums, 1, 1);
    }
    unpackRow(running, columns, 0, count, count, rowAt(out, i, m), m);
  }
}
