import { formatNumber } from "../core/text-table.js";
import type { Label } from "../estimator/labels.js";
import { isMissing, type Scalar } from "../table/column.js";
import { formatDate } from "../table/parse-date.js";
import type { Table } from "../table/table.js";

/** A column as labels, dates as their text. Missing cells stay, for the caller or the library to deal with. */
export function labelsOf(data: Table, name: string): Label[] {
  return data
    .scalars(name)
    .map((cell: Scalar) => (cell instanceof Date ? formatDate(cell.getTime()) : cell)) as Label[];
}

/** How well predictions meet the true labels, over the rows that have one. */
export class Agreement {
  #labelled = 0;
  #right = 0;
  #squares = 0;

  constructor(private readonly regression: boolean) {}

  /** Each file's columns get their types on their own, so that class 1 may be a number in one and text in another. */
  add(truth: readonly Label[], predictions: readonly Label[]): void {
    truth.forEach((label, row) => {
      if (isMissing(label)) return;
      this.#labelled++;
      this.#right += Number(String(label) === String(predictions[row]));
      this.#squares += (Number(label) - Number(predictions[row])) ** 2;
    });
  }

  /** The sums, as plain data for `addSums` in another process. */
  get sums(): [labelled: number, right: number, squares: number] {
    return [this.#labelled, this.#right, this.#squares];
  }

  addSums([labelled, right, squares]: Agreement["sums"]): void {
    this.#labelled += labelled;
    this.#right += right;
    this.#squares += squares;
  }

  get isEmpty(): boolean {
    return this.#labelled === 0;
  }

  /** A measure is `null` where it does not apply, or where no row has a label. */
  toJSON(): { accuracy: number | null; rmse: number | null; labelled: number } {
    const labelled = this.#labelled;
    return {
      accuracy: this.regression || this.isEmpty ? null : this.#right / labelled,
      rmse: this.regression && !this.isEmpty ? Math.sqrt(this.#squares / labelled) : null,
      labelled,
    };
  }

  toString(): string {
    const { rmse, labelled } = this.toJSON();
    return rmse === null ? `${this.#right} of ${labelled} right` : `RMSE ${formatNumber(rmse)} over ${labelled} curves`;
  }
}
