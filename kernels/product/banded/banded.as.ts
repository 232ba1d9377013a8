import { at, dot, lanes, madd, rowAt } from "../../runtime/wasm/vector.as";

/** Where `isRun[j]` is set, two vectors of outputs from `j` slide one point at a time and their weights are interleaved. */
export function bandedRows<T>(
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
    const row = rowAt<T>(x, i, m);
    const target = rowAt<T>(out, i, outputs);
    for (let j = 0; j < outputs;) {
      let window = at<T>(row, load<i32>(at(starts, j)));
      let taps = rowAt<T>(weights, j, width);
      if (!load<u8>(isRun + j)) {
        store<T>(at<T>(target, j++), dot<T>(window, taps, width));
        continue;
      }
      let low = f32x4.splat(0);
      let high = low;
      for (const end = at<T>(window, width); window != end; window += sizeof<T>(), taps += 32) {
        low = madd<T>(v128.load(window), v128.load(taps), low);
        high = madd<T>(v128.load(window, 16), v128.load(taps, 16), high);
      }
      v128.store(at<T>(target, j), low);
      v128.store(at<T>(target, j), high, 16);
      j += 2 * lanes<T>();
    }
  }
}
