export type Adjusted = Record<"minimum" | "minimumAt" | "bonferroni" | "fdr", number[][]>;

/**
 * Combines the first `count` rows of `p` (direction by term), for each count: by Bonferroni's bound, and by the false
 * discovery rate (Benjamini and Hochberg, 1995).
 */
export function adjust(p: readonly (readonly number[])[], counts: readonly number[]): Adjusted {
  const byCount = (combine: (values: number[]) => number): number[][] =>
    counts.map((count) => p[0].map((_, t) => combine(p.slice(0, count).map((row) => row[t]))));
  const least = (values: number[]): number => values.reduce((a, b) => Math.min(a, b), 1);
  return {
    minimum: byCount(least),
    minimumAt: byCount((values) => values.indexOf(least(values))),
    bonferroni: byCount((values) => Math.min(1, values.length * least(values))),
    fdr: byCount((values) => least(values.sort((a, b) => a - b).map((value, i) => (values.length * value) / (i + 1)))),
  };
}
