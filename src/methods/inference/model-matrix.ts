import { largestMagnitude } from "../../curves/scaling.js";
import { type Cells, firstRows, groupRows, sortIntoCells } from "./cells.js";
import type { Term } from "./formula.js";
import type { Design } from "./model.js";
import { type Covariate, isFactor } from "./variables.js";

export interface TermColumns {
  /** How many there are. Combinations of levels that never occur have none. */
  count: number;
  /** The degrees of freedom of the term in a complete design with all the terms below it. */
  fullRank: number;
  /** Whether each contrast needs a combination of levels that never occurs. */
  lacking: boolean[];
  /** A value for each cell, times the root of its size; then each contrast's weight on this column's coefficient. */
  column(index: number): Float64Array;
}

/**
 * A column for each combination of the term's levels, times its covariates. As in R, a factor loses its first level
 * where the rest of the term lies within an earlier term. The intercept is the term `[]`.
 */
export function termColumns(design: Design, cells: Cells, term: Term): TermColumns {
  const variables = design.variables.filter(({ name }) => term.includes(name));
  const factors = variables.filter(isFactor);
  const rows = firstRows(cells);
  const codes = factors.map((factor) => rows.map((row) => factor.codes[row]));
  const groups = sortIntoCells(groupRows(cells.count, codes));
  const { product, typical } = covariateProduct(design, term, rows);
  const combinations = factors.reduce((total, { levels }) => total * levels.length, 1);
  // A level's mean is the fit averaged evenly over the levels of the other factors, with covariates at their means.
  const weightsAt = (cell: number): Float64Array =>
    Float64Array.from(design.contrasts, ({ factor, coefficients, total }) => {
      const share = factors.includes(factor) ? coefficients[factor.codes[rows[cell]]] * coefficients.length : total;
      return (share * typical) / combinations;
    });
  const groupCodes = codes.map((ofCell) => firstRows(groups).map((cell) => ofCell[cell]));
  const earlier = [[], ...design.terms.slice(0, Math.max(0, design.terms.indexOf(term)))] as Term[];
  const contrasted = factors.map(({ name }) =>
    earlier.some((other) => term.every((v) => v === name || other.includes(v))),
  );
  const kept = [...groups.sizes.keys()].filter((g) => groupCodes.every((levels, f) => levels[g] > 0 || !contrasted[f]));
  return {
    count: kept.length,
    fullRank: factors.reduce((total, { levels }) => total * (levels.length - 1), 1),
    lacking: design.contrasts.map(({ factor, coefficients, total }) => {
      if (typical === 0 || groups.count === combinations) return false;
      if (!factors.includes(factor)) return total !== 0;
      const present = groupCodes[factors.indexOf(factor)].filter((level) => coefficients[level] !== 0).length;
      return present < (coefficients.filter(Boolean).length * combinations) / coefficients.length;
    }),
    column(index) {
      const members = groups.rows.subarray(groups.starts[kept[index]], groups.starts[kept[index] + 1]);
      const values = new Float64Array(cells.count + design.contrasts.length);
      for (const cell of members) values[cell] = product[cell] * Math.sqrt(cells.sizes[cell]);
      values.set(weightsAt(members[0]), cells.count);
      return values;
    },
  };
}

/** The product of the term's covariates in the given rows, and at their means, in units that keep it of order 1. */
function covariateProduct(design: Design, term: Term, rows: Int32Array): { product: Float64Array; typical: number } {
  const covariates = design.variables.filter((v): v is Covariate => !isFactor(v) && term.includes(v.name));
  const centred = canCentre(design.terms, term, covariates);
  const product = new Float64Array(rows.length).fill(1);
  let typical = 1;
  for (const { values } of covariates) {
    const mean = values[0] + values.reduce((sum, value) => sum + (value - values[0]), 0) / values.length;
    const origin = centred ? mean : 0;
    const shifted = Float64Array.from(rows, (row) => values[row] - origin);
    const unit = largestMagnitude(shifted) || 1;
    shifted.forEach((value, cell) => (product[cell] *= value / unit));
    typical *= (mean - origin) / unit;
  }
  return { product, typical };
}

/**
 * Centring keeps a covariate such as a timestamp accurate. It changes no test if the model has the rest of the term,
 * and every term below that.
 */
function canCentre(terms: readonly Term[], term: Term, covariates: readonly Covariate[]): boolean {
  return covariates.every(({ name }) => {
    const below = terms.filter((other) => other.every((v) => v !== name && term.includes(v)));
    return below.length === 2 ** (term.length - 1) - 1;
  });
}
