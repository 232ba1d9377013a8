import type { PairwiseInput } from "../../pairs/pairwise/contract.js";
import { type Arithmetic, REDUCTIONS } from "../../pairs/reductions.js";
import { entriesOf, type Panel } from "./panels.js";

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

const call =
  (name: string) =>
  (...values: string[]): string =>
    `${name}(${values.join(", ")})`;

/** Arithmetic on WGSL text, with the helper functions of `loopFunctions`. */
const TEXT: Arithmetic<string> = {
  constant: (value) => `vec4f(${value.toExponential()})`,
  add: (a, b) => `(${a} + ${b})`,
  subtract: (a, b) => `(${a} - ${b})`,
  multiply: (a, b) => `(${a} * ${b})`,
  divide: call("quotient"),
  min: call("min"),
  max: call("max"),
  abs: call("abs"),
  square: call("square"),
  sqrt: call("sqrt"),
  power: call("power"),
  log: call("logarithm"),
};

export function pairwiseWork(input: PairwiseInput, a: Panel, b: Panel): TileWork {
  const { fold, term, finish } = REDUCTIONS[input.reduction];
  const join = fold === "sum" ? TEXT.add : TEXT.max;
  const loop = {
    step: join("folded", term(TEXT, { x: "x", y: "y", level: "level", exponent: "exponent" })),
    join: join("folded", "partial"),
    finish: finish?.(TEXT, "folded", "totals") ?? "folded",
  };
  const tables = { levels: input.levels, aTotals: entriesOf(input.xTotals, a), bTotals: entriesOf(input.yTotals, b) };
  return { a, b, loop, slab: a.depth, exponent: input.exponent, tables };
}

/** Roughly the operations for one pair in one slab: a call or an operator is one, a slow function several. */
export function pairOperations({ loop, slab, a }: TileWork): number {
  const count = (pattern: RegExp): number => loop.step.match(pattern)?.length ?? 0;
  return Math.min(slab, a.depth) * (count(/ [-+*] |\w\(/g) + 10 * count(/quotient|power|logarithm/g));
}

/** Numbers folded on their own before they join the rest, which keeps rounding errors small. */
export const CHUNK = 32;

/** Source text repeated for each of the four lanes of a vector, so that results stay in registers. */
export function unroll(line: (lane: number) => string, separator = "\n"): string {
  return [0, 1, 2, 3].map(line).join(separator);
}
