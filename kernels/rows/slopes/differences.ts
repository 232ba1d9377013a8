import { windowStart } from "../observed/contract.js";

/** The slope at point `k` of the parabola through the three points from `start`, as a mix of their two chords. */
export function secondChordShare(t: Float64Array, start: number, k: number): number {
  return (t[k] - t[start] + (t[k] - t[start + 1])) / (t[start + 2] - t[start]);
}

/** Three-point derivatives at each point. Two points give their slope, and one gives 0. */
export function threePointSlopes(t: Float64Array, y: Float64Array): Float64Array {
  const chord = (k: number): number => (y[k + 1] - y[k]) / (t[k + 1] - t[k]);
  return t.map((_, k) => {
    if (t.length < 3) return t.length === 2 ? chord(0) : 0;
    const start = windowStart(k, 3, t.length);
    return chord(start) + secondChordShare(t, start, k) * (chord(start + 1) - chord(start));
  });
}
