import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { dot } from "../../linalg/vectors.js";
import { type Cells, firstRows, sortIntoCells } from "./cells.js";
import type { Contrast } from "./contrasts.js";
import { type Design, type AnovaModel, type CellMoments, type FTests, varianceRatio } from "./model.js";
import { type Factor, isFactor } from "./variables.js";

/** One factor's part of a Kronecker product: `identity * I + ones * J`. */
interface Axis {
  levels: number;
  identity: number;
  ones: number;
}

/** A term's projection matrix `M`, as its factors. */
interface Hypothesis {
  matrix: Axis[];
  /** `M` with each entry squared. */
  squared: Axis[];
  rank: number;
}

/** The Box-type test of Brunner, Dette and Munk (1997), in which every cell has a variance of its own. */
export function boxModel(caller: string, { count, variables, terms, contrasts }: Design): AnovaModel {
  const factors = onlyFactors(caller, variables);
  const cells = crossFactors(caller, count, factors);
  const hypotheses = terms.map((term) => hypothesisOf(factors, term));
  const contrastTests = contrasts.map((contrast) => contrastTest(contrast, cells));
  const limits = [
    ...hypotheses.map(({ rank }) => ({ minDf1: 1, maxDf1: rank, maxDf2: count - cells.count })),
    ...contrasts.map(({ factor }) => ({ minDf1: 1, maxDf1: 1, maxDf2: count - factor.levels.length })),
  ];
  const variances = new Float64Array(cells.count);
  const work = new Float64Array(cells.count);

  function test(moments: CellMoments, tests: FTests): void {
    const { sizes } = cells;
    let [sum, spread, roundingVariance] = [0, 0, 0];
    for (let c = 0; c < cells.count; c++) {
      variances[c] = moments.squares[c] / sizes[c] ** 2;
      sum += variances[c];
      spread += variances[c] ** 2 / (sizes[c] - 1);
      roundingVariance += moments.roundingVariance / sizes[c];
    }
    const varies = sum > roundingVariance;
    hypotheses.forEach(({ matrix, squared, rank }, t) => {
      // The diagonal of M is constant.
      const diagonal = rank / cells.count;
      const projected = multiply(matrix, moments.means, work);
      tests.statistic[t] = varianceRatio(dot(projected, projected) / diagonal, sum, roundingVariance, count);
      tests.df1[t] = varies ? (diagonal * sum) ** 2 / dot(variances, multiply(squared, variances, work)) : rank;
      tests.df2[t] = varies ? sum ** 2 / spread : limits[t].maxDf2;
    });
    contrastTests.forEach((run, j) => run(moments, tests, terms.length + j));
  }

  const cost = 8 * cells.count * (terms.length * factors.length + contrasts.length);
  return { cells, limits, unequalVariances: true, cost, notes: [], fit: (means) => means, test };
}

function onlyFactors(caller: string, variables: Design["variables"]): Factor[] {
  return variables.map((variable) => {
    if (isFactor(variable)) return variable;
    const problem = `${show(variable.name)} is numeric, so it is a covariate, but the heteroscedastic model takes factors only`;
    throw new TensorFdaError("INVALID_DESIGN", caller, `${problem}; name it in factors, or set heteroscedastic: false`);
  });
}

/** Every combination of levels, the last factor changing fastest. */
function crossFactors(caller: string, count: number, factors: Factor[]): Cells {
  const cellOf = new Int32Array(count);
  let cells = sortIntoCells({ count: 1, cellOf });
  // Checking after each factor names the simplest cell that is short, and keeps the number of cells within reason.
  factors.forEach(({ levels, codes }, f) => {
    // Some cell among the first `count` is short if there are more, so later ones can share a number.
    for (let i = 0; i < count; i++) cellOf[i] = Math.min(count, cellOf[i] * levels.length + codes[i]);
    cells = sortIntoCells({ count: Math.min(count + 1, cells.count * levels.length), cellOf });
    const short = cells.sizes.findIndex((size) => size < 2);
    if (short < 0) return;
    const problem = `the cell ${describeCell(factors.slice(0, f + 1), short)} ${cells.sizes[short] ? "has only one curve" : "is empty"}`;
    const advice =
      "the heteroscedastic model needs two curves in every cell: merge levels, or set heteroscedastic: false";
    throw new TensorFdaError("INVALID_DESIGN", caller, `${problem}; ${advice}`);
  });
  return cells;
}

function describeCell(factors: Factor[], cell: number): string {
  let stride = factors.reduce((product, { levels }) => product * levels.length, 1);
  return factors
    .map(
      ({ name, levels }) =>
        `${show(name)} = ${show(levels[Math.floor(cell / (stride /= levels.length)) % levels.length])}`,
    )
    .join(", ");
}

function hypothesisOf(factors: Factor[], term: readonly string[]): Hypothesis {
  const matrix = factors.map(({ name, levels: { length: levels } }) =>
    term.includes(name) ? { levels, identity: 1, ones: -1 / levels } : { levels, identity: 0, ones: 1 / levels },
  );
  return {
    matrix,
    squared: matrix.map(({ levels, identity, ones }) => ({
      levels,
      identity: identity * (1 + 2 * ones),
      ones: ones ** 2,
    })),
    rank: matrix.reduce((product, { levels, identity }) => product * (identity ? levels - 1 : 1), 1),
  };
}

/** A Kronecker product times a vector, one factor at a time, so that no matrix of cells by cells is ever formed. */
function multiply(axes: Axis[], vector: Float64Array, result: Float64Array): Float64Array {
  let source = vector;
  let span = vector.length;
  for (const { levels, identity, ones } of axes) {
    const stride = span / levels;
    for (let block = 0; block < result.length; block += span) {
      for (let first = block; first < block + stride; first++) {
        let sum = 0;
        for (let at = first; at < block + span; at += stride) sum += source[at];
        for (let at = first; at < block + span; at += stride) result[at] = identity * source[at] + ones * sum;
      }
    }
    source = result;
    span = stride;
  }
  return result;
}

/** The same statistic on one factor's levels alone, with the cells of each level pooled. */
function contrastTest(
  { factor, coefficients, total }: Contrast,
  cells: Cells,
): (moments: CellMoments, tests: FTests, t: number) => void {
  const levelOf = firstRows(cells).map((row) => factor.codes[row]);
  const [sizes, means, squares] = [0, 1, 2].map(() => new Float64Array(coefficients.length));
  levelOf.forEach((level, c) => (sizes[level] += cells.sizes[c]));
  return (moments, tests, t) => {
    means.fill(0);
    squares.fill(0);
    levelOf.forEach((level, c) => (means[level] += (cells.sizes[c] * moments.means[c]) / sizes[level]));
    levelOf.forEach((level, c) => {
      squares[level] += moments.squares[c] + cells.sizes[c] * (moments.means[c] - means[level]) ** 2;
    });
    let [error, spread, roundingVariance] = [0, 0, 0];
    coefficients.forEach((coefficient, level) => {
      const variance = (coefficient / sizes[level]) ** 2 * squares[level];
      error += variance;
      spread += variance ** 2 / (sizes[level] - 1);
      roundingVariance += (coefficient ** 2 * moments.roundingVariance) / sizes[level];
    });
    const estimate = dot(coefficients, means) + total * moments.level;
    tests.statistic[t] = varianceRatio(estimate ** 2, error, roundingVariance, factor.codes.length);
    tests.df1[t] = 1;
    tests.df2[t] = error > roundingVariance ? error ** 2 / spread : factor.codes.length - sizes.length;
  };
}
