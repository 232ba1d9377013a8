// Each lane is another row, so that counts need no sum across lanes and the ends no masks.
import { at, floatAt, intAt, rowAt } from "../../runtime/wasm/vector.as";

function slot(base: usize, index: i32): usize {
  return base + ((<usize>index) << 4);
}

/** Writes the padded sum of some channels, and minus a third of the sum of its nine taps. */
function prepare(source: usize, pads: usize, subset: usize, m: i32, dilation: i32, padded: usize, bases: usize): void {
  const channels = subset ? intAt(subset, 0) : 1;
  for (let k = 0; k < channels; k++) {
    const channel = subset ? intAt(subset, k + 1) : 0;
    for (let j = 0, t = -4 * dilation; j < m + 8 * dilation; j++, t++) {
      const value = t >= 0 && t < m ? v128.load(slot(source, channel * m + t)) : v128.load32_splat(at(pads, channel));
      v128.store(slot(padded, j), k > 0 ? f32x4.add(value, v128.load(slot(padded, j))) : value);
    }
  }
  for (let t = 0; t < m; t++) {
    let sum = v128.load(slot(padded, t));
    for (let tap = 1; tap < 9; tap++) sum = f32x4.add(sum, v128.load(slot(padded, t + tap * dilation)));
    v128.store(slot(bases, t), f32x4.div(sum, f32x4.splat(-3)));
  }
}

function storeShares(counts: v128, length: i32, target: usize, features: i32, rows: i32): void {
  const shares = f32x4.div(f32x4.convert_i32x4_s(counts), f32x4.splat(<f32>length));
  v128.store32_lane(target, shares, 0);
  if (rows > 1) v128.store32_lane(at(target, features), shares, 1);
  if (rows > 2) v128.store32_lane(at(target, 2 * features), shares, 2);
  if (rows > 3) v128.store32_lane(at(target, 3 * features), shares, 3);
}

/** Counts for up to four biases in one pass over the outputs. */
function countFour(
  bases: usize,
  a: usize,
  b: usize,
  c: usize,
  length: i32,
  biases: usize,
  count: i32,
  target: usize,
  features: i32,
  rows: i32,
): void {
  const bias0 = v128.load32_splat(biases);
  const bias1 = v128.load32_splat(biases, 4);
  const bias2 = v128.load32_splat(biases, 8);
  const bias3 = v128.load32_splat(biases, 12);
  let above0 = i32x4.splat(0);
  let above1 = above0;
  let above2 = above0;
  let above3 = above0;
  for (let t: usize = 0, end = slot(0, length); t != end; t += 16) {
    const output = f32x4.add(
      f32x4.add(v128.load(bases + t), v128.load(a + t)),
      f32x4.add(v128.load(b + t), v128.load(c + t)),
    );
    above0 = i32x4.sub(above0, f32x4.lt(bias0, output));
    above1 = i32x4.sub(above1, f32x4.lt(bias1, output));
    above2 = i32x4.sub(above2, f32x4.lt(bias2, output));
    above3 = i32x4.sub(above3, f32x4.lt(bias3, output));
  }
  storeShares(above0, length, target, features, rows);
  if (count > 1) storeShares(above1, length, target + 4, features, rows);
  if (count > 2) storeShares(above2, length, target + 8, features, rows);
  if (count > 3) storeShares(above3, length, target + 12, features, rows);
}

/** An item is 16 rows at one dilation. Scratch holds, as vectors, the rows, a padded sum of channels and the bases. */
export function countOutputs(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  pads: usize,
  biases: usize,
  dilations: usize,
  counts: usize,
  firsts: usize,
  subsets: usize,
  out: usize,
  n: i32,
  m: i32,
  channels: i32,
  places: i32,
  features: i32,
): void {
  const padded = slot(scratch, channels * m);
  const bases = slot(padded, 2 * m);
  for (let item = from; item < to; item++) {
    const place = item % places;
    const dilation = intAt(dilations, place);
    const count = intAt(counts, place);
    for (let top = (item / places) * 16, bottom = min(n, top + 16); top < bottom; top += 4) {
      for (let lane = 0; lane < 4; lane++) {
        const row = rowAt(x, min(top + lane, n - 1), channels * m);
        for (let j = 0; j < channels * m; j++) store<f32>(at(scratch, 4 * j + lane), floatAt(row, j));
      }
      let filter = 0;
      for (let a = 0; a < 9; a++) {
        for (let b = a + 1; b < 9; b++) {
          for (let c = b + 1; c < 9; c++, filter++) {
            if (subsets || filter == 0)
              prepare(scratch, pads, subsets ? rowAt(subsets, 84 * place + filter, 10) : 0, m, dilation, padded, bases);
            const margin = ((place + filter) & 1) * 4 * dilation;
            const start = slot(padded, margin);
            for (let k = 0; k < count; k += 4) {
              const feature = intAt(firsts, place) + filter * count + k;
              const target = at(rowAt(out, top, features), feature);
              countFour(
                slot(bases, margin),
                slot(start, a * dilation),
                slot(start, b * dilation),
                slot(start, c * dilation),
                m - 2 * margin,
                at(biases, feature),
                count - k,
                target,
                features,
                n - top,
              );
            }
          }
        }
      }
    }
  }
}
