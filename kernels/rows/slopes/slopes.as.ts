import { at, doubleAt, doublePair, rowAt } from "../../runtime/wasm/vector.as";
import { packPoints, packRow, rowBytes, unpackRow, writeChords } from "../observed/observed.as";

/** The slope at end point `k`, from the chord beside it and the chord after that, which ends at point `far`. */
function endSlope(t: usize, chords: usize, k: i32, near: i32, far: i32): f64 {
  const chord = doubleAt(chords, min(k, near));
  const share = (doubleAt(t, near) - doubleAt(t, k)) / (doubleAt(t, far) - doubleAt(t, k));
  return chord + share * (chord - doubleAt(chords, min(near, far)));
}

/** Scratch: 6 padded rows. */
export function slopeRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  out: usize,
  m: i32,
  unit: f64,
): void {
  const y = scratch;
  const columns = y + rowBytes(m);
  const t = columns + rowBytes(m);
  const chords = t + 2 * rowBytes(m);
  for (let i = from; i < to; i++) {
    const count = packRow(x, mask, i, m, y, columns);
    const last = count - 1;
    packPoints(grid, columns, count, t);
    writeChords(t, y, count, chords);
    for (let k = 1; k < last; k += 2) {
      const share = f64x2.div(
        f64x2.sub(doublePair(t, k), doublePair(t, k - 1)),
        f64x2.sub(doublePair(t, k + 1), doublePair(t, k - 1)),
      );
      const early = doublePair(chords, k - 1);
      const slope = f64x2.add(early, f64x2.mul(share, f64x2.sub(doublePair(chords, k), early)));
      v128.store64_lane(at(y, k), f32x4.demote_f64x2_zero(f64x2.mul(slope, f64x2.splat(unit))), 0);
    }
    const only: f64 = count == 2 ? doubleAt(chords, 0) : 0;
    store<f32>(y, <f32>(unit * (count > 2 ? endSlope(t, chords, 0, 1, 2) : only)));
    store<f32>(at(y, max(0, last)), <f32>(unit * (count > 2 ? endSlope(t, chords, last, last - 1, last - 2) : only)));
    unpackRow(y, columns, 0, count, count, rowAt(out, i, m), m);
  }
}
