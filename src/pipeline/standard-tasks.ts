import { TensorFdaError } from "../../kernels/runtime/error.js";
import { readOptions, show } from "../core/options.js";
import { expectTable, type Table } from "../table/table.js";
import { makeTask, type Task } from "./task.js";

/** The benchmark tasks of mlr3fda. */
export type StandardTaskName = "phoneme" | "fuel" | "dti";

const CALLER = "standardTask";

/**
 * Builds a standard task from your own copy of its data, as `readTable` gives it from an .rda or a CSV file.
 *
 * - `"phoneme"`: one of five phonemes from a log-periodogram; from `phoneme.rda`, its 250 learning curves.
 * - `"fuel"`: the heat value `heatan` from the spectra `NIR` and `UVVIS` and the humidity `h2o`.
 * - `"dti"`: the `pasat` score, in the rows that have one, from the profiles `cca` and `rcst` and from `sex`;
 *   grouped by subject.
 */
export function standardTask<R>(data: Table<R>, name: StandardTaskName): Task {
  const source: unknown = data;
  expectTable(CALLER, "data", source);
  const read = readOptions(CALLER, { name }, ["name"]);
  const scalar = (...names: string[]): string => findColumn(source, name, names, false);
  const curve = (...names: string[]): string => findColumn(source, name, names, true);
  switch (read.choice("name", ["phoneme", "fuel", "dti"])) {
    case "phoneme": {
      const features = source.curveNames.length === 1 ? source.curveNames : [curve("learn", "x")];
      return makeTask(CALLER, source, { target: scalar("class", "classlearn"), features, type: "classification" });
    }
    case "fuel": {
      const [target, features] = [scalar("heatan"), [curve("NIR"), curve("UVVIS"), scalar("h2o")]];
      return makeTask(CALLER, source, { target, features, type: "regression" });
    }
    case "dti": {
      const [target, features] = [scalar("pasat"), [curve("cca"), curve("rcst"), scalar("sex")]];
      const groups = scalar("id", "subject_id", "subject");
      const scored = Array.from(source.findNumbers(CALLER, target), (score) => !Number.isNaN(score));
      return makeTask(CALLER, source.take(scored), { target, features, groups, type: "regression" });
    }
    default:
      throw read.invalid("name", '"phoneme", "fuel" or "dti"');
  }
}

/** Copies of these data sets differ in the case of their column names. */
function findColumn(data: Table, task: string, names: readonly string[], curves: boolean): string {
  const candidates = data.names.filter((name) => (data.typeOf(name) === "curves") === curves);
  for (const wanted of names) {
    const found = candidates.find((name) => name.toLowerCase() === wanted.toLowerCase());
    if (found !== undefined) return found;
  }
  const needed = `a ${curves ? "curve " : ""}column ${names.map(show).join(" or ")}`;
  const problem = `the ${task} task needs ${needed}, but the table has ${data.names.slice(0, 20).map(show).join(", ")}`;
  throw new TensorFdaError("UNKNOWN_COLUMN", CALLER, problem);
}
