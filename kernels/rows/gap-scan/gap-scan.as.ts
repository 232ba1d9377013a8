import { at, intAt, rowAt } from "../../runtime/wasm/vector.as";
import { packRow, rankColumns, rowBytes } from "../observed/observed.as";

/** Scratch: 3 padded rows. */
export function scanGaps(from: i32, to: i32, scratch: usize, mask: usize, out: usize, m: i32): void {
  const columns = scratch + rowBytes(m);
  const ranks = columns + rowBytes(m);
  for (let i = from; i < to; i++) {
    const count = packRow(mask, mask, i, m, scratch, columns);
    rankColumns(columns, count, m, ranks);
    const target = rowAt(out, i, 2 * m);
    for (let j = 0; j < m; j++) {
      store<f32>(at(target, j), <f32>intAt(ranks, j));
      store<f32>(at(target, m + j), j < count ? <f32>intAt(columns, j) : 0);
    }
  }
}
