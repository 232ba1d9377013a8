import { seededRandom } from "../../src/core/random.js";

const TREES = ["oak", "ash", "elm"];

/** `n` noisy waves on [0, 1] whose phase tells the class, and whose `height` is there to be regressed. */
export function labelledWaves(seed, n, m = 16, noise = 0.3) {
  const random = seededRandom(seed);
  const grid = Array.from({ length: m }, (_, j) => j / (m - 1));
  const labels = Array.from({ length: n }, (_, i) => TREES[i % 3]);
  const heights = labels.map(() => 1 + random.uniform());
  const rows = heights.map((height, i) =>
    grid.map((t) => height * Math.sin(6 * t + (i % 3)) + noise * random.normal()),
  );
  return { grid, rows, labels, heights };
}
