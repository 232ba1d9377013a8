import type { Panel } from "./panels.js";

/** Source text for a loop over pairs of vectors. All values in it are vectors of four floats. */
export interface Loop {
  /** The next value of `folded`, in terms of it and of `x`, `y`, `level` and `exponent`. */
  step: string;
  /** Joins `folded` with a `partial` result. */
  join: string;
  /** The result, in terms of `folded` and `totals`. */
  finish: string;
}

/** Every pair of a vector of `a` and a vector of `b`, folded along their depth. */
export interface TileWork {
  a: Panel;
  b: Panel;
  loop: Loop;
  /** The depth is cut into slabs of this much, each with a result of its own: `[slabs, a.count, b.count]`. */
  slab: number;
  /** Whether the results above the diagonal may be left out. */
  lowerOnly?: boolean;
  exponent?: number;
  tables?: Partial<Record<"levels" | "aTotals" | "bTotals", Float32Array>>;
}

export const PRODUCT: Loop = { step: "folded + x * y", join: "folded + partial", finish: "folded" };

/** Roughly the operations for one pair in one slab: a call or an operator is one, a slow function several. */
export function pairOperations({ loop, slab, a }: TileWork): number {
  const count = (pattern: RegExp): number => loop.step.match(pattern)?.length ?? 0;
  return Math.min(slab, a.depth) * (count(/ [-+*] |\w\(/g) + 10 * count(/quotient|power|logarithm/g));
}

/** Terms are summed in chunks of this many, and then the chunks, which keeps rounding errors small. */
export const CHUNK = 32;

/** Source text repeated for each of the four lanes of a vector, so that results stay in registers. */
export function unroll(line: (lane: number) => string, separator = "\n"): string {
  return [0, 1, 2, 3].map(line).join(separator);
}
