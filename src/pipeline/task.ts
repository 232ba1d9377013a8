import { TensorFdaError } from "../../kernels/runtime/error.js";
import { readOptions, show } from "../core/options.js";
import { Result } from "../core/result.js";
import { readRows } from "../curves/curves.js";
import { type Label, PREDICTION_TYPES, type PredictionType, sortedClasses } from "../estimator/labels.js";
import { isMissing } from "../table/column.js";
import { expectTable, type Table } from "../table/table.js";
import { readNames } from "../estimator/parameters.js";

/** Options of `task`. */
export interface TaskOptions {
  /** The column to predict. */
  target: string;
  /** The columns to predict it from. Default: all but the target and the groups. */
  features?: readonly string[];
  /** A column whose equal cells, such as one subject's visits, are never split between training and testing. */
  groups?: string;
  /** Default: regression for a target of numbers, otherwise classification. */
  type?: PredictionType;
}

/** What to predict in a table, and from what. Made by `task`; the table stays the caller's to dispose. */
export class Task extends Result {
  /** The table. */
  readonly data: Table;
  /** The column to predict. */
  readonly target: string;
  /** The columns to predict it from. */
  readonly features: readonly string[];
  /** The column that keeps rows together in resampling. */
  readonly groups: string | undefined;
  /** Whether the target is a class or a number. */
  readonly type: PredictionType;

  /** @internal */
  constructor(data: Table, roles: Pick<Task, "target" | "features" | "groups" | "type">) {
    super();
    this.data = data;
    this.target = roles.target;
    this.features = Object.freeze(roles.features);
    this.groups = roles.groups;
    this.type = roles.type;
  }

  /** The number of rows. */
  get length(): number {
    return this.data.length;
  }

  /** The target of each row. */
  get labels(): readonly Label[] {
    return this.data.scalars(this.target) as readonly Label[];
  }

  /** The same task on these rows, such as the `train` rows of a split. */
  take(rows: ArrayLike<number> | readonly boolean[]): Task {
    return new Task(this.data.take(readRows("take", rows, this.length)), this);
  }

  /** @internal The roles of the columns, on one line. */
  protected override describe(): string {
    const kind =
      this.type === "regression" ? "Regression" : `Classification (${sortedClasses(this.labels).length} classes)`;
    const grouped = this.groups === undefined ? "" : `, grouped by ${show(this.groups)}`;
    return `${kind} of ${show(this.target)} from ${this.features.map(show).join(", ")}: ${this.length} rows${grouped}`;
  }
}

/**
 * Says which column of a table is to be predicted, from which others.
 *
 * @example
 * ```ts
 * const scores = task(visits, { target: "score", features: ["profile", "sex"], groups: "subject" });
 * ```
 */
export function task<R>(data: Table<R>, options: TaskOptions): Task {
  return makeTask("task", data, options);
}

export function makeTask(caller: string, data: unknown, options: TaskOptions): Task {
  expectTable(caller, "data", data);
  const read = readOptions(caller, options, ["target", "features", "groups", "type"]);
  const [target, groups] = [read.string("target"), read.string("groups")];
  if (target === undefined) throw read.invalid("target", "the name of a column");
  const features = readNames(read, "features") ?? data.names.filter((name) => name !== target && name !== groups);
  for (const name of features) data.find(caller, name);
  if (features.length === 0 || features.includes(target)) {
    throw read.invalid("features", `at least one column, and not the target ${show(target)}`);
  }
  expectComplete(caller, data, target);
  if (groups !== undefined) expectComplete(caller, data, groups);
  if (data.typeOf(target) === "date") {
    throw new TensorFdaError("INVALID_INPUT", caller, `the target ${show(target)} holds dates; make them numbers`);
  }
  const numeric = data.typeOf(target) === "number";
  const type = read.choice("type", PREDICTION_TYPES) ?? (numeric ? "regression" : "classification");
  if (type === "regression") data.findNumbers(caller, target);
  return new Task(data, { target, features, groups, type });
}

function expectComplete(caller: string, data: Table, name: string): void {
  const cells: ArrayLike<unknown> = data.findScalars(caller, name).values;
  for (let row = 0; row < cells.length; row++) {
    const missing = isMissing(cells[row]);
    if (!missing && cells[row] !== Infinity && cells[row] !== -Infinity) continue;
    const problem = `column ${show(name)} is ${missing ? "missing" : show(cells[row])} in row ${row}; filter such rows out`;
    throw new TensorFdaError(missing ? "MISSING_VALUES" : "INVALID_INPUT", caller, problem);
  }
}

export function expectTask(caller: string, value: unknown): asserts value is Task {
  if (!(value instanceof Task)) {
    const problem = `expected a task, got ${show(value)}; make one with task(table, { target })`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  value.data.assertLive(caller, "the task's table");
}
