import type { Pipeline, RunOptions } from "tensorfda";
import { type ReadOptions, readTable } from "tensorfda/io";
import { Card } from "./card.js";
import { type Child, counted, dataTable, facts, formatNumber, percent } from "./dom.js";
import { actions, csvButton } from "./downloads.js";
import { fileButton } from "./fields.js";
import { offerChoices } from "./read-settings.js";
import { isMissing, scalarNames, withResults } from "./study.js";
import { part } from "./work.js";

/** A fitted model, and what it takes to read new files for it. */
export interface Predictor {
  model: Pipeline;
  target: string;
  options: ReadOptions;
}

const PREVIEW = { rows: 8, columns: 3 };

/** Predicts from the curves of another file. */
export class PredictCard extends Card {
  #predictor?: Predictor;

  constructor() {
    const summary = "Applies the last model, with its smoothing and derivative, to a file laid out like the first.";
    super("predict", "Prediction", summary, "Cross-validate a model, then choose a file or drop it here.");
    this.form.append(fileButton("Choose new curves", (file) => this.open(file), "primary"));
  }

  get ready(): boolean {
    return this.#predictor !== undefined;
  }

  setPredictor(predictor?: Predictor): void {
    this.#predictor = predictor;
    this.clear();
    this.disabled = !predictor;
  }

  open(file: File, settled: ReadOptions = {}): void {
    const predictor = this.#predictor;
    if (!predictor) return;
    this.clear();
    void this.compute(
      `Predicting ${file.name}`,
      (run) => predict(predictor, file, settled, run),
      (error) => offerChoices(error, (choice) => this.open(file, { ...settled, ...choice })),
    );
  }
}

async function predict(
  { model, target, options }: Predictor,
  file: File,
  settled: ReadOptions,
  run: Required<RunOptions>,
): Promise<Child[]> {
  const table = await readTable(file, { ...options, ...settled, ...part(run, 0, 0.4) });
  const { predictions: labels = [], probabilities } = await model.outputs(table, part(run, 0.4, 1));
  const likeliest = probabilities ? [["probability", probabilities.map((row) => Math.max(...row))] as const] : [];
  const results = withResults(table, [["predicted", labels], ...likeliest]);
  const names = [
    ...new Set([...scalarNames(table).slice(0, PREVIEW.columns), ...results.names.slice(-1 - likeliest.length)]),
  ];
  const rows = labels.slice(0, PREVIEW.rows).map((_, row) => names.map((name) => results.scalars(name)[row]));
  const truth = scalarNames(table).includes(target) ? table.scalars(target) : [];
  const known = [...truth.keys()].filter((row) => !isMissing(truth[row]));
  const mean = (term: (row: number) => number): number => known.reduce((sum, row) => sum + term(row), 0) / known.length;
  const agreement: [string, string] = model.classes
    ? [
        `Agreement with the file's ${target}`,
        percent(mean((row) => Number(String(truth[row]) === String(labels[row])))),
      ]
    : [
        `RMSE against the file's ${target}`,
        formatNumber(Math.sqrt(mean((row) => (Number(truth[row]) - Number(labels[row])) ** 2))),
      ];
  return [
    facts([["Predicted", counted(labels.length, "curve")], ...(known.length > 0 ? [agreement] : [])], "figures"),
    dataTable(`${file.name}: first ${counted(rows.length, "row")}`, names, rows),
    actions(csvButton("Predictions (CSV)", "predictions.csv", () => results)),
  ];
}
