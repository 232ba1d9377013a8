import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import { Result } from "../core/result.js";
import { formatNumber, formatTable } from "../core/text-table.js";
import { encodeLabels, type Label, type Labels, readLabels, readNumbers } from "../estimator/labels.js";

/** A matrix this wide is more likely a regression by mistake, and would take gigabytes at ten times the width. */
const MOST_CLASSES = 5000;

/** How often each class was taken for each other. Made by `confusionMatrix`. */
export class ConfusionMatrix<L extends Label = Label> extends Result {
  /** Every label that is true or predicted, sorted. */
  readonly classes: readonly L[];
  /** `counts[i][j]` rows of class `i` were predicted as class `j`. */
  readonly counts: number[][];
  /** The share of right predictions. */
  readonly accuracy: number;

  /** @internal */
  constructor(classes: readonly L[], counts: number[][]) {
    super();
    // It has no notes, and programs compare it with plain objects.
    Object.defineProperty(this, "notes", { enumerable: false });
    this.classes = classes;
    this.counts = counts;
    const total = counts.reduce((sum, row) => row.reduce((partial, count) => partial + count, sum), 0);
    this.accuracy = counts.reduce((sum, row, i) => sum + row[i], 0) / total;
  }

  /** @internal One row a true class, one column a predicted class. */
  protected override describe(): string {
    const names = this.classes.map(String);
    const rows = this.counts.map((row, i) => [names[i], ...row]);
    return `${formatTable(["true \\ predicted", ...names], rows)}\naccuracy ${formatNumber(this.accuracy)}`;
  }
}

function expectPairs(caller: string, truth: Labels<Label>, predictions: ArrayLike<Label>): void {
  readLabels(caller, "truth", truth);
  readLabels(caller, "predictions", predictions);
  if (truth.length !== predictions.length) {
    const problem = `got ${predictions.length} predictions for ${truth.length} true values`;
    throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
  }
  if (typeof truth[0] !== typeof predictions[0]) {
    const problem = `truth[0] is ${show(truth[0])}, but predictions[0] is ${show(predictions[0])}; give both one type`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
}

/** The share of predictions that equal the true label. */
export function accuracy<L extends Label>(truth: Labels<L>, predictions: ArrayLike<L>): number {
  expectPairs("accuracy", truth, predictions);
  return Array.from(truth).filter((label, row) => label === predictions[row]).length / truth.length;
}

/** The root mean squared error of predicted numbers. */
export function rmse(truth: ArrayLike<number>, predictions: ArrayLike<number>): number {
  expectPairs("rmse", truth, predictions);
  const errors = readNumbers("rmse", "truth", truth).map((value, row) => value - predictions[row]);
  return Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length);
}

/** Counts each pair of a true and a predicted class. */
export function confusionMatrix<L extends Label>(truth: Labels<L>, predictions: ArrayLike<L>): ConfusionMatrix<L> {
  expectPairs("confusionMatrix", truth, predictions);
  const { classes, codes } = encodeLabels([...Array.from(truth as ArrayLike<L>), ...Array.from(predictions)]);
  if (classes.length > MOST_CLASSES) {
    const problem = `there are ${classes.length} classes, and the limit is ${MOST_CLASSES}; for numbers, use rmse`;
    throw new TensorFdaError("TOO_LARGE", "confusionMatrix", problem);
  }
  const counts = classes.map(() => classes.map(() => 0));
  for (let row = 0; row < truth.length; row++) counts[codes[row]][codes[truth.length + row]]++;
  return new ConfusionMatrix(classes, counts);
}
