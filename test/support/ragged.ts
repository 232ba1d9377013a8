import { seededRandom } from "../../src/core/random.js";

/** Each kind of mask, as a test of column `j` of `m`. */
const MASKS = [
  () => true,
  (random) => random.uniform() < 0.7,
  () => false,
  (random) => random.uniform() < 0.15,
  (_, j, m) => j === m >> 1,
  (_, j, m) => j >= m / 3,
  (_, j, m) => j === 0 || j === m - 1,
  (_, j, m) => j < m / 2,
  (_, j) => j % 2 === 1,
  (_, j, m) => j < m / 4 || j > m / 2,
  (_, j, m) => j >= m - 3,
];

/** Noisy waves on an uneven grid. With `gappy`, the rows take each kind of mask in turn, and gaps are NaN. */
export function raggedSample(seed, n, m, gappy) {
  const random = seededRandom(seed);
  let point = -3;
  const grid = Array.from({ length: m }, () => (point += 0.3 + random.uniform()));
  const rows = Array.from({ length: n }, (_, i) =>
    grid.map((t, j) => {
      const observed = !gappy || MASKS[(seed + i) % MASKS.length](random, j, m);
      return observed ? 0.6 * Math.sin(i + (8 * t) / m) + 0.1 * random.normal() : NaN;
    }),
  );
  return { grid, rows };
}

/** The same as a kernel's input. */
export function kernelRows(tensor, { grid, rows }) {
  const shape = [rows.length, grid.length];
  const observed = Uint8Array.from(rows.flat(), (value) => Number(!Number.isNaN(value)));
  const counts = Int32Array.from(rows, (row) => row.filter(Number.isFinite).length);
  return {
    x: tensor(
      rows.flat().map((value) => value || 0),
      shape,
    ),
    gaps: observed.includes(0) ? { mask: tensor(observed, shape), observed, counts } : null,
    grid: Float64Array.from(grid),
  };
}
