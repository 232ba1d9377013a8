import type { KernelContext } from "../../../kernels/runtime/context.js";
import { formatBytes, TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { addMultiple, dot, orthonormalize } from "../../linalg/vectors.js";
import { type Cells, groupRows, sortIntoCells } from "./cells.js";
import { type Term, termLabel } from "./formula.js";
import { termColumns } from "./model-matrix.js";
import { type Design, type AnovaModel, type CellMoments, type FTests, varianceRatio } from "./model.js";
import { isFactor } from "./variables.js";

/** A column is aliased if its residual on the earlier ones is below this share of its length. */
const RANK_TOLERANCE = 1e-9;
const MAX_BYTES = 2 ** 30;

interface QrFactor {
  /** Orthonormal, the intercept first. */
  basis: Float64Array[];
  /** How many of those columns each term added. */
  ranks: number[];
  notes: string[];
}

/** Least squares by QR, with one variance: type I sums of squares for the terms, and t tests (as F) of the contrasts. */
export async function linearModel(context: KernelContext, design: Design): Promise<AnovaModel> {
  const { count, variables, contrasts } = design;
  const cells = sortIntoCells(
    groupRows(
      count,
      variables.map((v) => (isFactor(v) ? v.codes : v.values)),
    ),
  );
  const { basis, ranks, notes } = await factorDesign(context, design, cells);
  const df2 = count - basis.length;
  const roots = Float64Array.from(cells.sizes, Math.sqrt);
  const contrastRows = contrasts.map((_, j) => Float64Array.from(basis, (column) => column[cells.count + j]));
  const q = basis.map((column) => column.subarray(0, cells.count));
  const limits = [...ranks, ...contrasts.map(() => 1)].map((df1) => ({ minDf1: df1, maxDf1: df1, maxDf2: df2 }));
  const effects = new Float64Array(basis.length);
  const residual = new Float64Array(cells.count);

  /** Splits weighted cell means into `effects` along the basis and a `residual`. */
  function decompose(means: Float64Array): void {
    for (let c = 0; c < residual.length; c++) residual[c] = roots[c] * means[c];
    for (let j = 0; j < basis.length; j++) {
      effects[j] = dot(q[j], residual);
      addMultiple(residual, q[j], -effects[j]);
    }
  }

  function test({ means, squares, level, roundingVariance }: CellMoments, tests: FTests): void {
    decompose(means);
    let error = 0;
    for (let c = 0; c < residual.length; c++) error += (squares[c] + residual[c] * residual[c]) / df2;
    for (let t = 0, j = 1; t < limits.length; t++) {
      const df1 = limits[t].maxDf1;
      let effect = 0;
      if (t < ranks.length) for (const end = j + df1; j < end; j++) effect += effects[j] ** 2 / df1;
      else {
        const row = contrastRows[t - ranks.length];
        effect = (dot(row, effects) + contrasts[t - ranks.length].total * level) ** 2 / dot(row, row);
      }
      tests.statistic[t] = varianceRatio(effect, error, roundingVariance, count);
      tests.df1[t] = df1;
      tests.df2[t] = df2;
    }
  }

  function fit(means: Float64Array): Float64Array {
    decompose(means);
    return means.map((mean, c) => mean - residual[c] / roots[c]);
  }

  const cost = (4 * cells.count + 4 * contrasts.length) * basis.length;
  return { cells, limits, unequalVariances: false, cost, notes, fit, test };
}

async function factorDesign(context: KernelContext, design: Design, cells: Cells): Promise<QrFactor> {
  const { caller } = context;
  const basis: Float64Array[] = [];
  const ranks: number[] = [];
  const notes: string[] = [];
  for (const term of [[], ...design.terms]) {
    const columns = termColumns(design, cells, term);
    const before = basis.length;
    let unestimable = columns.lacking.indexOf(true);
    if (columns.count >= design.count - 1 && term.length === 1) throw saturated(caller, design, term);
    checkSize(caller, term, cells.count, before + columns.count);
    for (let index = 0; index < columns.count; index++) {
      const column = columns.column(index);
      const weights = column.subarray(cells.count);
      if (orthonormalize(column, basis, { tolerance: RANK_TOLERANCE, size: cells.count }) > 0) basis.push(column);
      // A contrast is estimable only if its weights obey the same linear dependence as the columns.
      else if (unestimable < 0) unestimable = weights.findIndex((weight) => Math.abs(weight) > 1e3 * RANK_TOLERANCE);
      await context.checkpoint();
    }
    const rank = basis.length - before;
    if (rank === 0) throw aliased(caller, design, term);
    if (basis.length === design.count) throw saturated(caller, design, term);
    if (unestimable >= 0) throw notEstimable(caller, design.contrasts[unestimable].label, term);
    if (term.length > 0) ranks.push(rank);
    if (rank < columns.fullRank) {
      const cause = "cells are empty, or it overlaps with earlier terms";
      notes.push(`${show(termLabel(term))} has ${rank} of its ${columns.fullRank} degrees of freedom: ${cause}.`);
    }
  }
  return { basis, ranks, notes };
}

function checkSize(caller: string, term: Term, rows: number, columns: number): void {
  const bytes = 8 * rows * Math.min(rows, columns);
  if (bytes <= MAX_BYTES) return;
  const problem = `with ${show(termLabel(term))} the model has ${columns} columns and takes ${formatBytes(bytes)}`;
  throw new TensorFdaError("TOO_LARGE", caller, `${problem}; merge levels, or drop the term`);
}

function aliased(caller: string, { terms }: Design, term: Term): TensorFdaError {
  const earlier = terms.slice(0, terms.indexOf(term)).map((other) => show(termLabel(other)));
  const problem = `the term ${show(termLabel(term))} is aliased: it adds nothing to ${["the intercept", ...earlier].join(", ")}`;
  return new TensorFdaError("INVALID_DESIGN", caller, `${problem}; drop it from the formula`);
}

function saturated(caller: string, { count }: Design, term: Term): TensorFdaError {
  const problem = `with the term ${show(termLabel(term))} the model fits all ${count} curves exactly, as if each cell had one curve`;
  const advice = "drop a term, or merge levels";
  return new TensorFdaError("INVALID_DESIGN", caller, `${problem}, which leaves no residual variance; ${advice}`);
}

function notEstimable(caller: string, label: string, term: Term): TensorFdaError {
  const problem = `the contrast ${show(label)} cannot be estimated, as ${show(termLabel(term))} has an empty cell or is partly aliased`;
  return new TensorFdaError("INVALID_DESIGN", caller, `${problem}; drop the term or the contrast`);
}
