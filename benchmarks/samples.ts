import { seededRandom } from "../src/core/random.js";

export const POINTS = 256;
const TERMS = 40;
const SMOOTH_DECAY = 0.6;

export type Values = Float32Array | Float64Array;

export interface SampleSpec {
  n: number;
  points?: number;
  /** White noise, every second point of the usual curves, or curves whose terms fall geometrically. */
  kind?: "noise" | "halved" | "smooth";
  /** The standard deviation of the added noise. Default 0.05, and none for smooth curves. */
  noise?: number;
  float64?: boolean;
}

export function evenGrid(points: number): number[] {
  return Array.from({ length: points }, (_, j) => j / (points - 1));
}

export function gridOf({ points = POINTS, kind }: SampleSpec): number[] {
  return evenGrid(points).filter((_, j) => kind !== "halved" || j % 2 === 0);
}

/** Brownian motion to 40 terms of its Karhunen-Loève series, plus noise. */
export function makeSample(spec: SampleSpec & { float64?: false }, seed: number): Float32Array;
export function makeSample(spec: SampleSpec, seed: number): Values;
export function makeSample(spec: SampleSpec, seed: number): Values {
  const { n, kind, noise = kind === "smooth" ? 0 : 0.05 } = spec;
  const random = seededRandom(seed);
  const grid = gridOf(spec);
  const m = grid.length;
  const values = new (spec.float64 ? Float64Array : Float32Array)(n * m);
  if (kind === "noise") return values.map(random.normal);
  const basis = new Float64Array(m * TERMS).map((_, at) => {
    const term = at % TERMS;
    const frequency = (term + 0.5) * Math.PI;
    const size = kind === "smooth" ? SMOOTH_DECAY ** term : 1 / frequency;
    return size * Math.SQRT2 * Math.sin(frequency * grid[Math.floor(at / TERMS)]);
  });
  const draws = new Float64Array(TERMS);
  for (let i = 0; i < n; i++) {
    for (let term = 0; term < TERMS; term++) draws[term] = random.normal();
    for (let j = 0; j < m; j++) {
      let value = noise && noise * random.normal();
      for (let term = 0; term < TERMS; term++) value += draws[term] * basis[j * TERMS + term];
      values[i * m + j] = value;
    }
  }
  return values;
}
