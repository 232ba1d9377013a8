import type { Label } from "../estimator/labels.js";
import type { ModelDescription, TableScores } from "../pipeline/scoring.js";
import type { Scalar } from "../table/column.js";
import type { Table } from "../table/table.js";
import { spellAs } from "./names.js";
import type { ReadOptions } from "./options.js";

// Reading a file that a model is to score.

/** The reader's `text` option: a level such as "1" must stay the text that it was in training. */
export function textColumns({ columns }: ModelDescription, asked: ReadOptions["text"] = []): string[] | undefined {
  const levels = columns.flatMap(({ name, type }) => (type === "string" && name !== null ? [name] : []));
  const names = new Set([asked, levels].flat());
  return names.size > 0 ? [...names] : undefined;
}

/** Columns that the file spells in another case or spacing take the model's spelling. */
export function withModelNames({ columns }: ModelDescription, data: Table): Table {
  const needed = columns.flatMap(({ name }) => name ?? []);
  const names = spellAs(needed, data.names);
  return data.rename(Object.fromEntries(data.names.map((name, j) => [name, names[j]])));
}

/** Scores as the columns of a file. */
export function scoreColumns(scores: TableScores, classes: readonly Label[] = []): [string, Scalar[]][] {
  const { probabilities, neighbors, features, curves } = scores;
  const split = (
    matrix: readonly (readonly Scalar[])[] | undefined,
    nameOf: (j: number) => string,
  ): [string, Scalar[]][] => (matrix ? matrix[0].map((_, j) => [nameOf(j), matrix.map((row) => row[j])]) : []);
  const single = (name: string, list: Scalar[] | undefined): [string, Scalar[]][] => (list ? [[name, list]] : []);
  return [
    ...single("prediction", scores.predictions),
    ...single("cluster", scores.clusters),
    ...single("score", scores.scores),
    ...split(probabilities, (j) => `probability_${classes[j]}`),
    ...split(neighbors?.ids, (j) => `neighbor_${j + 1}`),
    ...split(neighbors?.distances, (j) => `distance_${j + 1}`),
    ...(features ? split(features.values, (j) => features.names[j]) : []),
    ...(curves
      ? split(
          curves.map(({ values }) => values),
          (j) => `curve_${curves[0].grid[j]}`,
        )
      : []),
  ];
}
