import { fillVectors, pointAt } from "./lane-groups.as";
import { at } from "../../runtime/wasm/vector.as";

/** Four lanes of the path recurrence. A cell of `work` is a cost, a sum of deviations and a count of points. */
export function pathLanes(x: usize, lx: i32, lanes: usize, ly: i32, work: usize): v128 {
  const blocked = f32x4.splat(Infinity);
  const zero = f32x4.splat(0);
  fillVectors(work, 4 * ly, Infinity);
  let deviation = zero, points = zero; // prettier-ignore
  for (let i = 0; i < lx; i++) {
    let diagonalCost = i == 0 ? zero : blocked, diagonalDeviation = zero, diagonalPoints = zero; // prettier-ignore
    let cost = blocked;
    for (let j = 0; j < ly; j++) {
      const cell = pointAt(work, j);
      const gap = f32x4.abs(f32x4.sub(v128.load32_splat(at(x, i)), v128.load(pointAt(lanes, j))));
      const viaDiagonal = f32x4.add(diagonalCost, f32x4.add(gap, gap));
      const viaLeft = f32x4.add(cost, gap);
      const leftWins = f32x4.lt(viaLeft, viaDiagonal);
      cost = f32x4.pmin(viaDiagonal, viaLeft);
      deviation = v128.bitselect(deviation, diagonalDeviation, leftWins);
      points = v128.bitselect(points, diagonalPoints, leftWins);
      diagonalCost = v128.load(cell);
      diagonalDeviation = v128.load(cell, 16);
      diagonalPoints = v128.load(cell, 32);
      const viaUp = f32x4.add(diagonalCost, gap);
      const upWins = f32x4.lt(viaUp, cost);
      cost = f32x4.pmin(cost, viaUp);
      deviation = f32x4.add(v128.bitselect(diagonalDeviation, deviation, upWins), f32x4.splat(<f32>abs(i - j)));
      points = f32x4.add(v128.bitselect(diagonalPoints, points, upWins), f32x4.splat(1));
      v128.store(cell, cost);
      v128.store(cell, deviation, 16);
      v128.store(cell, points, 32);
    }
  }
  return f32x4.div(deviation, points);
}
