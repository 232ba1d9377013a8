import { at, doubleAt, rowAt, setDouble } from "../../runtime/wasm/vector.as";
import { neighbourCount, nextFit, slideWindow } from "../lowess/plan.as";

/** The fits of each row, as index.ts lays them out. Scratch: a float64 a column. */
export function planWindows(
  from: i32,
  to: i32,
  scratch: usize,
  grid: usize,
  observed: usize,
  out: usize,
  m: i32,
  fits: i32,
  span: f64,
): void {
  for (let i = from; i < to; i++) {
    let count = 0;
    for (let j = 0; j < m; j++) {
      setDouble(scratch, count, doubleAt(grid, j));
      count += load<u8>(observed + <usize>i * <usize>m + j);
    }
    const neighbours = neighbourCount(span, count);
    for (let f = 0, k = 0, start = 0; f < fits; f++) {
      const entry = at(rowAt(out, i, 3 * fits), 3 * f);
      start = k < count ? slideWindow(scratch, count, neighbours, k, start) : count;
      store<i32>(entry, k);
      store<i32>(entry, start, 4);
      store<i32>(entry, min(count, start + neighbours), 8);
      if (k < count) k = nextFit(scratch, count, k);
    }
  }
}
