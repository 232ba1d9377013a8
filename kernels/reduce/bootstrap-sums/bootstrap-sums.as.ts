import { at, rowAt } from "../../runtime/wasm/vector.as";

/** An item is one resample. A row of `values` is four vectors, and so are a group's sums and its squares. */
export function sumResamples(
  from: i32,
  to: i32,
  _scratch: usize,
  values: usize,
  draws: usize,
  starts: usize,
  out: usize,
  n: i32,
  groups: i32,
): void {
  for (let resample = from; resample < to; resample++) {
    const drawn = rowAt(draws, resample, n);
    for (let group = 0; group < groups; group++) {
      const end = load<i32>(at(starts, group + 1));
      let sum0 = f64x2.splat(0);
      let sum1 = sum0;
      let sum2 = sum0;
      let sum3 = sum0;
      let squares0 = sum0;
      let squares1 = sum0;
      let squares2 = sum0;
      let squares3 = sum0;
      for (let i = load<i32>(at(starts, group)); i < end; i++) {
        const row = rowAt(values, load<i32>(at(drawn, i)), 16);
        const a = v128.load(row);
        const b = v128.load(row, 16);
        const c = v128.load(row, 32);
        const d = v128.load(row, 48);
        sum0 = f64x2.add(sum0, a);
        sum1 = f64x2.add(sum1, b);
        sum2 = f64x2.add(sum2, c);
        sum3 = f64x2.add(sum3, d);
        squares0 = f64x2.add(squares0, f64x2.mul(a, a));
        squares1 = f64x2.add(squares1, f64x2.mul(b, b));
        squares2 = f64x2.add(squares2, f64x2.mul(c, c));
        squares3 = f64x2.add(squares3, f64x2.mul(d, d));
      }
      const target = rowAt(out, resample * groups + group, 32);
      v128.store(target, sum0);
      v128.store(target, sum1, 16);
      v128.store(target, sum2, 32);
      v128.store(target, sum3, 48);
      v128.store(target, squares0, 64);
      v128.store(target, squares1, 80);
      v128.store(target, squares2, 96);
      v128.store(target, squares3, 112);
    }
  }
}
