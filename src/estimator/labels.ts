import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { Job } from "../core/job.js";
import { isList, show } from "../core/options.js";
import { roundingError } from "../core/rounding.js";
import { formatNumber } from "../core/text-table.js";

/** A class, or a number to predict. The labels of one sample are all of one type. */
export type Label = string | number | boolean;

/** One label a row. A table's `scalars` fit this type, but dates and missing cells are refused. */
export type Labels<L extends Label> = ArrayLike<L | Date | null>;

/** Whether a model predicts a class or a number. */
export type PredictionType = "classification" | "regression";

export const PREDICTION_TYPES = ["classification", "regression"] as const;

/** Labels as indices into their sorted classes. */
export interface Coded<L extends Label> {
  classes: readonly L[];
  codes: Int32Array;
}

/** Checks a list of labels, which must number `count` if that is given. The result is the caller's own list. */
export function readLabels<L extends Label>(
  caller: string,
  name: string,
  labels: Labels<L>,
  count?: number,
): ArrayLike<L> {
  if (!isList(labels) || (labels.length === 0 && count === undefined)) {
    const problem = `${name} must be an array of strings, numbers or booleans, got ${show(labels)}`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  if (count !== undefined && labels.length !== count) {
    throw new TensorFdaError("SHAPE_MISMATCH", caller, `got ${labels.length} ${name} for ${count} curves`);
  }
  const type = typeof labels[0];
  for (let row = 0; row < labels.length; row++) {
    const label = labels[row];
    if (typeof label !== type || !isLabel(label)) throw labelError(caller, name, labels, row);
  }
  return labels as ArrayLike<L>;
}

/** Checks, and copies, labels that must be numbers. */
export function readNumbers(caller: string, name: string, labels: Labels<Label>, count?: number): Float64Array {
  const checked = readLabels(caller, name, labels, count);
  if (typeof checked[0] === "number") return new Float64Array(checked as ArrayLike<number>);
  throw new TensorFdaError("INVALID_INPUT", caller, `regression needs numbers, but ${name}[0] is ${show(checked[0])}`);
}

export function isLabel(value: unknown): value is Label {
  return typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
}

function labelError(caller: string, name: string, labels: ArrayLike<unknown>, row: number): TensorFdaError {
  const label = labels[row];
  const found = `${name}[${row}] is ${show(label)}`;
  if (label === null || label === undefined || Number.isNaN(label)) {
    return new TensorFdaError("MISSING_VALUES", caller, `${found}; leave out the rows that have no label`);
  }
  const problem = isLabel(label)
    ? `${found}, but ${name}[0] is ${show(labels[0])}; all must be of one type`
    : `${found}; a label is a string, a finite number or a boolean`;
  return new TensorFdaError("INVALID_INPUT", caller, problem);
}

/** Fewer rows than this are a toy, in which a class may well have a single row. */
const FEWEST_ROWS_NOTED = 10;

/** Notes checked labels that look like measurements or ids rather than classes. `remedy` leads to a regression. */
export function noteOddClasses(job: Job, labels: Labels<Label>, remedy: string): void {
  const classes = [...new Set(Array.from(labels))];
  const fractional = classes.some((label) => typeof label === "number" && !Number.isInteger(label));
  if (!fractional && (labels.length < FEWEST_ROWS_NOTED || 2 * classes.length <= labels.length)) return;
  const count = `${classes.length} classes for ${labels.length} rows`;
  job.note(
    typeof classes[0] === "number"
      ? `Each number is taken as a class of its own, which makes ${count}; ${remedy} to predict numbers.`
      : `The labels make ${count}, so most classes have a single row to learn from. Check that they are not ids.`,
  );
}

/** The distinct labels. Strings sort by code unit, not by locale, so that the order is the same on every machine. */
export function sortedClasses<L extends Label>(labels: Iterable<L>): L[] {
  return [...new Set(labels)].sort((a, b) => (a < b ? -1 : 1));
}

export function encodeLabels<L extends Label>(labels: ArrayLike<L>): Coded<L> {
  const seen = new Map<L, number>();
  const codes = new Int32Array(labels.length);
  for (let row = 0; row < codes.length; row++) {
    let code = seen.get(labels[row]);
    if (code === undefined) seen.set(labels[row], (code = seen.size));
    codes[row] = code;
  }
  const classes = sortedClasses(seen.keys());
  const ranks = new Int32Array(classes.length);
  classes.forEach((label, rank) => (ranks[seen.get(label) as number] = rank));
  for (let row = 0; row < codes.length; row++) codes[row] = ranks[codes[row]];
  return { classes: Object.freeze(classes), codes };
}

export function decodeLabels<L extends Label>({ classes, codes }: Coded<L>): L[] {
  return Array.from(codes, (code) => classes[code]);
}

/** The class with the largest share; the first of them if there are several. */
export function likeliest<L extends Label>(classes: readonly L[], shares: readonly number[]): L {
  let best = 0;
  for (let code = 1; code < shares.length; code++) if (shares[code] > shares[best]) best = code;
  return classes[best];
}

/** Numbers less their mean. Those that differ by rounding alone become zeros, with a note. */
export function centreTargets(job: Job, targets: Float64Array): { centred: Float64Array; mean: number } {
  const mean = targets[0] + targets.reduce((sum, value) => sum + (value - targets[0]), 0) / targets.length;
  const centred = targets.map((value) => value - mean);
  if (centred.some((value) => Math.abs(value) > roundingError(mean))) return { centred, mean };
  job.note(`Every target is ${formatNumber(mean)}, so there is nothing to learn, and so is every prediction.`);
  return { centred: centred.fill(0), mean };
}
