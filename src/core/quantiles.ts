import { bisectLeft, cumsum, quantile, range } from "d3-array";

/** The value that Student's t exceeds in magnitude with chance `1 - level`; the normal's for infinite freedom. */
export function studentLimit(level: number, freedom = Infinity): number {
  // In the angle `atan(t / sqrt(freedom))` the density is a power of the cosine, on a bounded interval.
  const df = Math.max(1, Math.min(freedom, 1e8));
  const steps = 4000;
  const width = Math.min(Math.PI / 2, 12 / Math.sqrt(df)) / steps;
  const masses = cumsum(range(steps), (step: number) => Math.cos((step + 0.5) * width) ** (df - 1));
  const wanted = level * masses[steps - 1];
  const step = bisectLeft(masses, wanted);
  const before = masses[step - 1] ?? 0;
  return Math.sqrt(df) * Math.tan((step + (wanted - before) / (masses[step] - before)) * width);
}

/** Type 7, as in R. */
export function quantileOf(values: Iterable<number>, probability: number): number {
  return quantile(values, probability) ?? NaN;
}
