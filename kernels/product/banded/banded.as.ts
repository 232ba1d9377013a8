import { at, dot, madd, rowAt } from "../../runtime/wasm/vector.as";

/** Where `isRun[j]` is set, outputs `j` to `j + 7` slide one point at a time and their weights are interleaved. */
export function bandedRows(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  out: usize,
  starts: usize,
  weights: usize,
  isRun: usize,
  m: i32,
  outputs: i32,
  width: i32,
): void {
  for (let i = from; i < to; i++) {
    const row = rowAt(x, i, m);
    const target = rowAt(out, i, outputs);
    for (let j = 0; j < outputs;) {
      let window = at(row, load<i32>(at(starts, j)));
      let taps = rowAt(weights, j, width);
      if (!load<u8>(isRun + j)) {
        store<f32>(at(target, j++), dot(window, taps, width));
        continue;
      }
      let low = f32x4.splat(0);
      let high = low;
      for (const end = at(window, width); window != end; window += 4, taps += 32) {
        low = madd(v128.load(window), v128.load(taps), low);
        high = madd(v128.load(window, 16), v128.load(taps, 16), high);
      }
      v128.store(at(target, j), low);
      v128.store(at(target, j), high, 16);
      j += 8;
    }
  }
}
