import { inBlocks, quietly } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { HostValues } from "../../kernels/runtime/host-matrix.js";
import type { Job } from "../core/job.js";
import { show, suggest } from "../core/options.js";
import { originOf } from "./feature-block.js";
import { sortedClasses } from "./labels.js";
import type { Table } from "../table/table.js";
import { claimName } from "./parameters.js";
import type { StateSchema, StateSchemas } from "./state.js";

/** A column as numbers: itself, or for text one indicator for each level seen in training. */
export interface FeatureColumn {
  name: string;
  levels?: readonly string[];
}

/** A table's scalar columns as numbers. Text becomes one 0/1 column for each level seen in training. */
export interface FeatureMatrix {
  /** Row by row. */
  values: Float64Array;
  /** The number of rows. */
  rows: number;
  /** The number of features. */
  columns: number;
  /** @internal What the columns stand for. */
  features?: readonly FeatureColumn[];
  /** @internal The same numbers without a copy. Never write to them. */
  shared?: HostValues;
  /** @internal For each feature, how far the step that made it may have rounded it. */
  roundingErrors?: Float64Array;
}

/** What a linear learner does about a missing feature, or text not seen in training: refuse, or use the training mean. */
export type MissingFeatureRule = "error" | "mean";

/** Text with more levels than this, and than half the rows, names rows rather than describing them. */
const FEW_LEVELS = 20;

export function featureColumnSchema(s: StateSchemas): StateSchema<FeatureColumn> {
  return s.object({ name: s.string, levels: s.optional(s.array(s.string)) });
}

/** The encoding of a table's scalar columns. */
export function learnFeatures(caller: string, data: Table): FeatureColumn[] {
  return data.names.flatMap((name) => {
    if (data.typeOf(name) === "curves") return [];
    const column = data.findScalars(caller, name);
    if (column.type !== "string") return [{ name }];
    return [{ name, levels: sortedClasses(column.values.filter((cell) => cell !== null)) }];
  });
}

/** Refuses a table that cannot become a matrix of numbers. */
export function expectFeatures(caller: string, data: Table, features: readonly FeatureColumn[], rows: number): void {
  if (data.curveNames.length > 0) {
    const problem = `column ${show(data.curveNames[0])} still holds curves; turn it into numbers with steps.fpca, steps.extract or steps.flatten`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  expectFewLevels(caller, features, rows);
}

export function expectFewLevels(caller: string, features: readonly FeatureColumn[], rows: number): void {
  for (const { name, levels = [] } of features) {
    if (levels.length <= Math.max(FEW_LEVELS, rows / 2)) continue;
    const problem = `column ${show(name)} has ${levels.length} different texts in ${rows} training rows, like an id; leave it out of the features`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
}

/** One name a column of the matrix, as in `dose` or `sex_female`. */
export function featureNames(features: readonly FeatureColumn[]): string[] {
  const taken = new Set(features.flatMap(({ name, levels }) => (levels ? [] : [name])));
  return features.flatMap(({ name, levels }) => levels?.map((level) => claimName(`${name}_${level}`, taken)) ?? name);
}

/** What to do about a missing cell or a level not seen in training: the advice of an error, or `null` to give NaN. */
export interface GapPolicy {
  missing: string | null;
  unseen: string | null;
}

export async function featureMatrix(
  job: Job,
  data: Table,
  features: readonly FeatureColumn[],
  policy: GapPolicy,
): Promise<FeatureMatrix> {
  const rows = data.length;
  const columns = features.reduce((sum, { levels }) => sum + (levels?.length ?? 1), 0);
  if (columns === 0) throw new TensorFdaError("INVALID_INPUT", job.caller, "the steps leave no feature");
  const origins = features.map(({ name }) => originOf(data.findScalars(job.caller, name)));
  const errors = origins.flatMap((origin, j) => features[j].levels?.map(() => 0) ?? origin?.roundingError ?? 0);
  const described = { rows, columns, features, roundingErrors: Float64Array.from(errors) };
  const block = origins[0]?.block;
  const isOneBlock = origins.every((origin, j) => origin?.block === block && origin?.column === j);
  if (isOneBlock && block?.length === rows * columns && (await allFinite(job, block))) {
    let copy: Float64Array | undefined;
    return {
      ...described,
      shared: block,
      get values() {
        return (copy ??= new Float64Array(block));
      },
    };
  }
  const values = new Float64Array(rows * columns);
  const writers = features.map((feature) => cellWriter(job.caller, data, feature, policy, values));
  const numbers = features.map(({ name, levels }) => {
    const column = data.findScalars(job.caller, name);
    return levels || column.type === "string" ? undefined : column.values;
  });
  await inBlocks(quietly(job), rows, 4 * columns, (from, to) => {
    for (let row = from, at = from * columns; row < to; row++) {
      for (let j = 0; j < writers.length; j++) {
        const value = numbers[j]?.[row] ?? NaN;
        if (Number.isFinite(value)) values[at++] = value;
        else at += writers[j](row, at);
      }
    }
  });
  return { ...described, values };
}

async function allFinite(job: Job, values: HostValues): Promise<boolean> {
  let finite = true;
  await inBlocks(quietly(job), values.length, 1, (from, to) => {
    for (let at = from; at < to; at++) if (values[at] - values[at] !== 0) finite = false;
  });
  return finite;
}

/** The writer returns the number of values that it wrote. */
function cellWriter(
  caller: string,
  data: Table,
  { name, levels }: FeatureColumn,
  policy: GapPolicy,
  target: Float64Array,
): (row: number, at: number) => number {
  const column = data.findScalars(caller, name);
  const codeOf = new Map<unknown, number>(levels?.map((level, code) => [level, code]));
  const refuse = (row: number, cell: unknown, code: "MISSING_VALUES" | "INVALID_INPUT", advice: string): never => {
    const what = code === "MISSING_VALUES" ? "missing" : show(cell);
    throw new TensorFdaError(code, caller, `feature ${show(name)} is ${what} in row ${row}; ${advice}`);
  };
  return (row, at) => {
    const cell = column.values[row];
    const width = levels?.length ?? 1;
    if (cell === null || Number.isNaN(cell)) {
      if (policy.missing !== null) refuse(row, cell, "MISSING_VALUES", policy.missing);
      target.fill(NaN, at, at + width);
    } else if (levels) {
      const code = codeOf.get(cell);
      if (code !== undefined) target[at + code] = 1;
      else if (policy.unseen === null) target.fill(NaN, at, at + width);
      else
        refuse(
          row,
          cell,
          "INVALID_INPUT",
          `no training row has that; ${suggest(String(cell), levels)}${policy.unseen}`,
        );
    } else if (Number.isFinite(cell)) target[at] = cell as number;
    else refuse(row, cell, "INVALID_INPUT", "it must be a finite number, as in training");
    return width;
  };
}
