import { fillVectors, pointAt } from "./lane-groups.as";
import { at, valueAt } from "../../runtime/wasm/vector.as";

/** One vector of lanes of the path recurrence. Leaves the last row in `work`: costs, sums of deviations, counts of points. */
export function pathLanes<T>(x: usize, lx: i32, lanes: usize, ly: i32, tolerance: T, work: usize): void {
  const blocked = v128.splat<T>(<T>Infinity);
  const zero = f32x4.splat(0);
  const one = v128.splat<T>(<T>1);
  const tolerances = v128.splat<T>(tolerance);
  fillVectors(work, 4 * ly, 0);
  for (let j = 0; j < ly; j++) v128.store(pointAt(work, j), blocked);
  for (let i = 0; i < lx; i++) {
    const value = v128.splat<T>(valueAt<T>(x, i));
    let diagonalCost = i == 0 ? zero : blocked, diagonalDeviation = zero, diagonalPoints = zero; // prettier-ignore
    let cost = blocked, deviation = zero, points = zero; // prettier-ignore
    let offset = v128.splat<T>(<T>i);
    for (let j = 0; j < ly; j++) {
      const cell = pointAt(work, j);
      const upCost = v128.load(cell), upDeviation = v128.load(cell, 16), upPoints = v128.load(cell, 32); // prettier-ignore
      const other = v128.load(pointAt(lanes, j));
      const gap = v128.abs<T>(v128.sub<T>(value, other));
      const viaDiagonal = v128.add<T>(diagonalCost, v128.add<T>(gap, gap));
      const viaSide = v128.add<T>(v128.pmin<T>(cost, upCost), gap);
      const least = v128.pmin<T>(viaDiagonal, viaSide);
      const size = v128.add<T>(v128.abs<T>(value), v128.abs<T>(other));
      const slack = v128.mul<T>(tolerances, v128.add<T>(least, v128.add<T>(size, size)));
      const isShorter = v128.and(v128.eq<T>(upDeviation, deviation), v128.lt<T>(upPoints, points));
      const straysLess = v128.or(v128.lt<T>(upDeviation, deviation), isShorter);
      const isTied = v128.le<T>(v128.abs<T>(v128.sub<T>(cost, upCost)), slack);
      const upWins = v128.bitselect(straysLess, v128.lt<T>(upCost, cost), isTied);
      const diagonalWins = v128.le<T>(viaDiagonal, v128.add<T>(viaSide, slack));
      deviation = v128.bitselect(diagonalDeviation, v128.bitselect(upDeviation, deviation, upWins), diagonalWins);
      points = v128.bitselect(diagonalPoints, v128.bitselect(upPoints, points, upWins), diagonalWins);
      v128.store(cell, (cost = least));
      v128.store(cell, (deviation = v128.add<T>(deviation, v128.abs<T>(offset))), 16);
      v128.store(cell, (points = v128.add<T>(points, one)), 32);
      diagonalCost = upCost;
      diagonalDeviation = upDeviation;
      diagonalPoints = upPoints;
      offset = v128.sub<T>(offset, one);
    }
  }
}

/** The result of `pathLanes` in a lane whose sequence has this length. */
export function meanDeviation<T>(work: usize, lane: i32, length: i32): T {
  const cell = at<T>(pointAt(work, length - 1), lane);
  return <T>(load<T>(cell, 16) / load<T>(cell, 32));
}
