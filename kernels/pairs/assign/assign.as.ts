import { at, floatAt, intAt, rowAt, setDouble, squaredDistance } from "../../runtime/wasm/vector.as";

/** A bound counts only beyond this factor, which covers its rounding. */
const SLACK: f32 = 1.0001;

/** Elkan (2003): a centre that moved by `drift` came no nearer than that. Without `drifts`, nothing is known yet. */
export function assignRows(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  centers: usize,
  drifts: usize,
  bounds: usize,
  rows: usize,
  distances: usize,
  n: i32,
  m: i32,
  k: i32,
): void {
  for (let i = from; i < min(n, to); i++) {
    const row = rowAt(x, i, m);
    const state = rowAt(bounds, i, k + 2);
    const lower = at(state, 2);
    const first = drifts ? intAt(state, 0) : 0;
    let best = first;
    let upper = drifts ? floatAt(state, 1) + floatAt(drifts, best) : f32.POSITIVE_INFINITY;
    let isOpen = distances != 0 || drifts == 0;
    for (let c = 0; c < k; c++) {
      const least = drifts ? floatAt(lower, c) - floatAt(drifts, c) : <f32>0;
      store<f32>(at(lower, c), least);
      isOpen = bool(i32(isOpen) | (i32(c != first) & i32(least <= SLACK * upper)));
    }
    if (isOpen) {
      upper = sqrt<f32>(squaredDistance(row, rowAt(centers, first, m), m, f32.POSITIVE_INFINITY));
      store<f32>(at(lower, first), upper);
      for (let c = 0; c < k; c++) {
        if (c == first || floatAt(lower, c) > SLACK * upper) continue;
        const distance = sqrt<f32>(squaredDistance(row, rowAt(centers, c, m), m, f32.POSITIVE_INFINITY));
        store<f32>(at(lower, c), distance);
        if (distance > upper || (distance == upper && c > best)) continue;
        best = c;
        upper = distance;
      }
    }
    store<i32>(state, best);
    store<f32>(at(state, 1), upper);
    store<i32>(at(rows, i), best);
    if (distances) setDouble(distances, i, upper);
  }
}
