import { seededRandom } from "../../../src/core/random.js";
import { randomWalks } from "../../support/check.js";

/** An unbalanced 3 by 2 layout of random walks, in which `soil` shifts the curves by `effect`. */
export function plots({ n = 48, m = 12, effect = 0, seed = 1 } = {}) {
  const random = seededRandom(seed + 100);
  const soil = Array.from({ length: n }, (_, i) => ["sand", "clay", "loam", "clay"][i % 4]);
  const water = soil.map((_, i) => (i % 12 < 4 ? "dry" : "wet"));
  const age = soil.map(() => random.uniform());
  const rows = randomWalks(seed, n, m).map((row, i) => row.map((value) => value + (soil[i] === "sand" ? effect : 0)));
  return { rows, data: { soil, water, age } };
}
