/** Where to look for the logarithm of a penalty: `count` even steps from `from`. One step fixes it at `from`. */
export interface PenaltySearch {
  from: number;
  step: number;
  count: number;
}

/** What a penalised fit leaves, one number a row. */
export interface RowFits<Column = Float32Array | Float64Array> {
  logPenalty: Column;
  /** The residual sum of squares. */
  residual: Column;
  /** The number of points less the effective degrees of freedom. */
  freedom: Column;
  /** The sum of squares about the row's mean. */
  spread: Column;
}

/** From the four columns, one after another. */
export function splitFits(columns: Float32Array | Float64Array): RowFits {
  const n = columns.length / 4;
  const [logPenalty, residual, freedom, spread] = [0, 1, 2, 3].map((at) => columns.subarray(at * n, (at + 1) * n));
  return { logPenalty, residual, freedom, spread };
}

/** The generalised cross-validation score, without its constant factor. */
export function crossValidation(residual: number, freedom: number): number {
  return residual / Math.max(freedom, 1e-9) ** 2;
}

/**
 * The search that every kernel follows: a grid search, then three steps of successive parabolic interpolation, which
 * rounding disturbs far less than a comparison of near-equal scores. Yields log penalties, and takes scores.
 */
export function* searchPenalty({ from, step, count }: PenaltySearch): Generator<number[], number, number[]> {
  if (count === 1) return from;
  const places = Array.from({ length: count }, (_, i) => from + i * step);
  const scores = yield places;
  let best = places[scores.lastIndexOf(Math.min(...scores))];
  for (let round = 0, reach = step / 2; round < 3; round++, reach /= 3) {
    const [below, here, above] = yield [best - reach, best, best + reach];
    const curvature = below - here + (above - here);
    const move =
      curvature > 0 ? Math.max(-1, Math.min(1, (below - above) / (2 * curvature))) : Math.sign(below - above);
    best = Math.max(from, Math.min(places[count - 1], best + move * reach));
  }
  return best;
}

export function choosePenalty(search: PenaltySearch, score: (logPenalty: number) => number): number {
  const steps = searchPenalty(search);
  for (let next = steps.next(); ; next = steps.next(next.value.map(score))) if (next.done) return next.value;
}

/** How many scores a search takes, with the final fit. */
export function searchCost({ count }: PenaltySearch): number {
  return count === 1 ? 1 : count + 10;
}
