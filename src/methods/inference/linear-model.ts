import type { KernelContext } from "../../../kernels/runtime/context.js";
import { formatBytes, TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { addMultiple, dot, orthonormalize } from "../../linalg/vectors.js";
import { type Cells, groupRows, sortIntoCells } from "./cells.js";
import { type Term, termLabel } from "./formula.js";
import { termColumns } from "./model-matrix.js";
import { type Design, type Model, type Moments, type Outcome, varianceRatio } from "./model.js";
import { isFactor } from "./variables.js";

/** A column that keeps less of its length than this, once earlier ones are taken out, adds nothing to them. */
const DEPENDENT = 1e-9;
const MOST_BYTES = 2 ** 30;

interface Factoring {
  /** Orthonormal, the intercept first. */
  basis: Float64Array[];
  /** How many of those columns each term added. */
  ranks: number[];
  notes: string[];
}

/** Least squares with one variance: sequential F tests of the terms, and t tests (as F) of the contrasts. */
export async function linearModel(context: KernelContext, design: Design): Promise<Model> {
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
  const limits = [...ranks, ...contrasts.map(() => 1)].map((df1) => ({ fewest1: df1, most1: df1, most2: df2 }));
  const effects = new Float64Array(basis.length);
  const left = new Float64Array(cells.count);

  /** Splits weighted cell means into `effects` along the basis and what is `left`. */
  function decompose(means: Float64Array): void {
    for (let c = 0; c < left.length; c++) left[c] = roots[c] * means[c];
    for (let j = 0; j < basis.length; j++) {
      effects[j] = dot(q[j], left);
      addMultiple(left, q[j], -effects[j]);
    }
  }

  function test({ means, squares, level, negligible }: Moments, outcome: Outcome): void {
    decompose(means);
    let error = 0;
    for (let c = 0; c < left.length; c++) error += (squares[c] + left[c] * left[c]) / df2;
    for (let t = 0, j = 1; t < limits.length; t++) {
      const df1 = limits[t].most1;
      let effect = 0;
      if (t < ranks.length) for (const end = j + df1; j < end; j++) effect += effects[j] ** 2 / df1;
      else {
        const row = contrastRows[t - ranks.length];
        effect = (dot(row, effects) + contrasts[t - ranks.length].total * level) ** 2 / dot(row, row);
      }
      outcome.statistic[t] = varianceRatio(effect, error, negligible, count);
      outcome.df1[t] = df1;
      outcome.df2[t] = df2;
    }
  }

  function fit(means: Float64Array): Float64Array {
    decompose(means);
    return means.map((mean, c) => mean - left[c] / roots[c]);
  }

  const cost = (4 * cells.count + 4 * contrasts.length) * basis.length;
  return { cells, limits, unequalVariances: false, cost, notes, fit, test };
}

async function factorDesign(context: KernelContext, design: Design, cells: Cells): Promise<Factoring> {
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
      if (orthonormalize(column, basis, { tolerance: DEPENDENT, size: cells.count }) > 0) basis.push(column);
      // A contrast that weighs a redundant column otherwise than its equivalent has no single value.
      else if (unestimable < 0) unestimable = weights.findIndex((weight) => Math.abs(weight) > 1e3 * DEPENDENT);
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
  if (bytes <= MOST_BYTES) return;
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
  return new TensorFdaError(
    "INVALID_DESIGN",
    caller,
    `${problem}, which leaves no residual variance; drop a term, or merge levels`,
  );
}

function notEstimable(caller: string, label: string, term: Term): TensorFdaError {
  const problem = `the contrast ${show(label)} cannot be estimated, as ${show(termLabel(term))} has an empty cell or is partly aliased`;
  return new TensorFdaError("INVALID_DESIGN", caller, `${problem}; drop the term or the contrast`);
}
