import { entriesOf, type Panel } from "../../product/tiles/panels.js";
import type { TileWork } from "../../product/tiles/tile-work.js";
import { type Arithmetic, REDUCTIONS } from "../reductions.js";
import type { PairwiseInput } from "./contract.js";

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

/** A reduction as the inner loop of the tiles that also serve products. */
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
