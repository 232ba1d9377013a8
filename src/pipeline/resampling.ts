import { readOptions } from "../core/options.js";
import { FOLD_OPTIONS, type LabelledRows, readFolds, readHoldout, type Split } from "../estimator/folds.js";
import { Grouper } from "../table/groups.js";
import { expectTask, type Task } from "./task.js";

/** What `holdout` and `kFold` share. */
export interface ResamplingOptions {
  /**
   * Whether every part gets its share of each class or, in regression, of each tenth of the targets; as nearly as
   * groups allow. Default: `true` for classification.
   */
  stratify?: boolean;
  /** The same seed gives the same rows. Default: a random one. */
  seed?: number;
}

/** Options of `holdout`. */
export interface HoldoutOptions extends ResamplingOptions {
  /** The share of rows to hold out. Default 1/3. */
  share?: number;
}

/** Options of `kFold`. */
export interface KFoldOptions extends ResamplingOptions {
  /** The number of folds. Default 5. */
  folds?: number;
}

/** Holds out a random share of a task's rows. The rows of a group stay together. */
export function holdout(task: Task, options?: HoldoutOptions): Split {
  expectTask("holdout", task);
  const read = readOptions("holdout", options, ["share", "stratify", "seed"]);
  return readHoldout(rowsOf("holdout", task), read);
}

/** Splits a task's rows into folds at random, and holds out each in turn. The rows of a group stay together. */
export function kFold(task: Task, options?: KFoldOptions): Split[] {
  expectTask("kFold", task);
  return readFolds(rowsOf("kFold", task), readOptions("kFold", options, FOLD_OPTIONS));
}

export function rowsOf(caller: string, { data, groups, labels, type }: Task): LabelledRows {
  if (groups === undefined) return { labels, type };
  const { groupOf } = new Grouper([data.findScalars(caller, groups)], labels.length).visit(0, labels.length);
  return { labels, type, groupOf };
}
