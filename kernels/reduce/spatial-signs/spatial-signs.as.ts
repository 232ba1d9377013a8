import { at, copyFloats, fill, firstLanes, madd, rowAt, sumLanes } from "../../runtime/wasm/vector.as";

/** Squared distances below this count as 0; their inverse roots would not be safe in float32. */
const LEAST_SQUARES: f32 = 1e-36;

function inverseRoot(squares: v128): v128 {
  const sum = sumLanes(squares);
  return f32x4.splat(sum > LEAST_SQUARES ? 1 / sqrt<f32>(sum) : 0);
}

/** Takes the other rows four at a time. Past the last row it takes the row itself, which adds nothing. */
export function signRows(from: i32, to: i32, scratch: usize, x: usize, out: usize, n: i32, m: i32): void {
  const bytes = at(0, m);
  for (let i = from; i < to; i++) {
    const own = rowAt(x, i, m);
    fill(scratch, 0, m + 3);
    for (let k = 0; k < n; k += 4) {
      const a = rowAt(x, k, m);
      const b = k + 1 < n ? a + bytes : own;
      const c = k + 2 < n ? b + bytes : own;
      const d = k + 3 < n ? c + bytes : own;
      // prettier-ignore
      let toA = f32x4.splat(0), toB = toA, toC = toA, toD = toA;
      for (let j: usize = 0; j < bytes; j += 16) {
        const inside = firstLanes(<i32>((bytes - j) >> 2));
        const value = v128.load(own + j);
        const da = v128.and(inside, f32x4.sub(value, v128.load(a + j)));
        const db = v128.and(inside, f32x4.sub(value, v128.load(b + j)));
        const dc = v128.and(inside, f32x4.sub(value, v128.load(c + j)));
        const dd = v128.and(inside, f32x4.sub(value, v128.load(d + j)));
        toA = madd(da, da, toA);
        toB = madd(db, db, toB);
        toC = madd(dc, dc, toC);
        toD = madd(dd, dd, toD);
      }
      toA = inverseRoot(toA);
      toB = inverseRoot(toB);
      toC = inverseRoot(toC);
      toD = inverseRoot(toD);
      for (let j: usize = 0; j < bytes; j += 16) {
        const value = v128.load(own + j);
        let sum = madd(f32x4.sub(value, v128.load(a + j)), toA, v128.load(scratch + j));
        sum = madd(f32x4.sub(value, v128.load(b + j)), toB, sum);
        sum = madd(f32x4.sub(value, v128.load(c + j)), toC, sum);
        v128.store(scratch + j, madd(f32x4.sub(value, v128.load(d + j)), toD, sum));
      }
    }
    copyFloats(rowAt(out, i, m), scratch, m);
  }
}
