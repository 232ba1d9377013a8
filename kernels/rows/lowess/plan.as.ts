// The steps of `neighbourCount` and `planFits` in plan.ts.
import { doubleAt } from "../../runtime/wasm/vector.as";

export function neighbourCount(span: f64, count: i32): i32 {
  return min(count, max(2, <i32>(span * count + 1e-7)));
}

export function slideWindow(t: usize, count: i32, neighbours: i32, k: i32, start: i32): i32 {
  const point = doubleAt(t, k);
  while (start + neighbours < count && point - doubleAt(t, start) > doubleAt(t, start + neighbours) - point) start++;
  return start;
}

export function nextFit(t: usize, count: i32, k: i32): i32 {
  const limit = doubleAt(t, k++) + 0.01 * (doubleAt(t, count - 1) - doubleAt(t, 0));
  while (k + 1 < count && doubleAt(t, k + 1) <= limit) k++;
  return k;
}
