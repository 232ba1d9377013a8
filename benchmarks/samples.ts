import { seededRandom } from "../src/core/random.js";

export const POINTS = 256;
const TERMS = 40;
const NOISE = 0.05;

export interface SampleSpec {
  n: number;
  /** White noise, or every second point of the usual curves. */
  kind?: "noise" | "halved";
}

export function evenGrid(points: number): number[] {
  return Array.from({ length: points }, (_, j) => j / (points - 1));
}

/** Brownian motion to 40 terms of its Karhunen-Loève series, plus noise. */
export function makeSample({ n, kind }: SampleSpec, seed: number): Float32Array {
  const random = seededRandom(seed);
  if (kind === "noise") return new Float32Array(n * POINTS).map(random.normal);
  const grid = evenGrid(POINTS).filter((_, j) => kind !== "halved" || j % 2 === 0);
  const m = grid.length;
  const frequency = (term: number): number => (term + 0.5) * Math.PI;
  const basis = new Float64Array(m * TERMS).map((_, at) => {
    const omega = frequency(at % TERMS);
    return (Math.SQRT2 * Math.sin(omega * grid[Math.floor(at / TERMS)])) / omega;
  });
  const values = new Float32Array(n * m);
  const draws = new Float64Array(TERMS);
  for (let i = 0; i < n; i++) {
    for (let term = 0; term < TERMS; term++) draws[term] = random.normal();
    for (let j = 0; j < m; j++) {
      let value = NOISE * random.normal();
      for (let term = 0; term < TERMS; term++) value += draws[term] * basis[j * TERMS + term];
      values[i * m + j] = value;
    }
  }
  return values;
}
