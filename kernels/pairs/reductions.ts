/** Elementwise arithmetic on some kind of value: numbers, tensors, or source text of a SIMD or shader language. */
export interface Arithmetic<T> {
  constant(value: number): T;
  add(a: T, b: T): T;
  subtract(a: T, b: T): T;
  multiply(a: T, b: T): T;
  /** 0 where `b` is 0. */
  divide(a: T, b: T): T;
  min(a: T, b: T): T;
  max(a: T, b: T): T;
  abs(a: T): T;
  square(a: T): T;
  sqrt(a: T): T;
  /** For `a >= 0`; 0 where `a` is 0. */
  power(a: T, exponent: T): T;
  /** The natural logarithm of `a > 0`; 0 where `a` is 0. */
  log(a: T): T;
}

/** One column of a pair of rows. */
export interface TermInput<T> {
  x: T;
  y: T;
  /** What was subtracted from this column of both rows, for terms that need the values themselves. */
  level: T;
  exponent: T;
}

/** A distance between two rows: `finish` of the sum, or the maximum, of a term over their columns. */
export interface Reduction {
  fold: "sum" | "max";
  /** Exactly 0 where `x`, `y` and `level` are all 0, so that rows can be padded with zeros. */
  term<T>(math: Arithmetic<T>, input: TermInput<T>): T;
  /** `totals` is the sum of a number given for each of the two rows. Absent, the folded value is the result. */
  finish?<T>(math: Arithmetic<T>, folded: T, totals: T): T;
}

function gap<T>(math: Arithmetic<T>, { x, y }: TermInput<T>): T {
  return math.abs(math.subtract(x, y));
}

function squaredGap<T>(math: Arithmetic<T>, { x, y }: TermInput<T>): T {
  return math.square(math.subtract(x, y));
}

/** Opposite values have an infinite relative gap. This stands for it: finite in float32, and beyond any true one. */
export const OPPOSITE_VALUES = 2 ** 60;

function relativeGap<T>(math: Arithmetic<T>, input: TermInput<T>): T {
  const { x, y, level } = input;
  const size = gap(math, input);
  const sum = math.abs(math.add(math.add(x, y), math.add(level, level)));
  return math.divide(size, math.max(sum, math.multiply(size, math.constant(1 / OPPOSITE_VALUES))));
}

/** For shares that sum to 1 the added `q - p` cancels overall, and it keeps every term from being negative. */
function information<T>(math: Arithmetic<T>, p: T, q: T): T {
  return math.add(math.multiply(p, math.log(math.divide(p, q))), math.subtract(q, p));
}

function overTotals<T>(math: Arithmetic<T>, folded: T, totals: T): T {
  return math.divide(folded, totals);
}

const reductions = {
  euclidean: { fold: "sum", term: squaredGap, finish: (math, sum) => math.sqrt(sum) },
  manhattan: { fold: "sum", term: gap },
  supremum: { fold: "max", term: gap },
  powers: { fold: "sum", term: (math, input) => math.power(gap(math, input), input.exponent) },
  relativeSquares: { fold: "sum", term: squaredGap, finish: overTotals },
  relativeGaps: { fold: "sum", term: gap, finish: overTotals },
  /** Between unit vectors, with totals of 2 each: the squared distance to the nearer of `y` and `-y`. */
  reflectedSquares: {
    fold: "sum",
    term: squaredGap,
    finish: (math, sum, totals) => math.min(sum, math.abs(math.subtract(totals, sum))),
  },
  canberra: { fold: "sum", term: relativeGap },
  divergence: { fold: "sum", term: (math, input) => math.square(relativeGap(math, input)) },
  waveHedges: {
    fold: "sum",
    term: (math, input) => math.divide(gap(math, input), math.add(math.max(input.x, input.y), input.level)),
  },
  kullback: { fold: "sum", term: (math, { x, y }) => information(math, x, y) },
  reverseKullback: { fold: "sum", term: (math, { x, y }) => information(math, y, x) },
} satisfies Record<string, Reduction>;

export type ReductionName = keyof typeof reductions;

/** Each pairwise distance, defined once. Every backend generates its loops from these. */
export const REDUCTIONS: Record<ReductionName, Reduction> = reductions;

const NUMBERS: Arithmetic<number> = {
  constant: (value) => value,
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => (b === 0 ? 0 : a / b),
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
  abs: (a) => Math.abs(a),
  square: (a) => a * a,
  sqrt: (a) => Math.sqrt(a),
  power: (a, exponent) => (a === 0 ? 0 : a ** exponent),
  log: (a) => (a === 0 ? 0 : Math.log(a)),
};

export interface RowPair {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  exponent?: number;
  levels?: ArrayLike<number>;
  totals?: number;
}

/** One distance, in float64. */
export function reduceRows(reduction: ReductionName, { x, y, exponent = 0, levels, totals = 0 }: RowPair): number {
  const { fold, term, finish } = REDUCTIONS[reduction];
  const column = { x: 0, y: 0, level: 0, exponent };
  let folded = 0;
  for (let j = 0; j < x.length; j++) {
    column.x = x[j];
    column.y = y[j];
    if (levels) column.level = levels[j];
    const value = term(NUMBERS, column);
    folded = fold === "sum" ? folded + value : Math.max(folded, value);
  }
  return finish ? finish(NUMBERS, folded, totals) : folded;
}
