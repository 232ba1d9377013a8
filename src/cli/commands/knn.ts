import { currentBackend } from "../../core/backends/select.js";
import { formatTable } from "../../core/text-table.js";
import { saveModel } from "../../io/model-file.js";
import { fitKnn } from "../../methods/classification/fit-knn.js";
import { KnnClassifier, type KnnRegression } from "../../methods/classification/knn.js";
import type { Label } from "../../estimator/labels.js";
import type { Weighting } from "../../estimator/neighbors.js";
import { confusionMatrix } from "../../pipeline/measures.js";
import { isMissing } from "../../table/column.js";
import { commandError, locate } from "../failure.js";
import type { ComparisonFlags, FileFlags, GapFlags } from "../flags.js";
import { Input } from "../input.js";
import { Agreement, labelsOf } from "../../io/agreement.js";
import { comparisonOptions } from "../options.js";
import type { Action } from "../action.js";
import type { Terminal } from "../terminal.js";

interface KnnFlags extends FileFlags, ComparisonFlags, GapFlags {
  label: string;
  test?: string;
  testObject?: string;
  save?: string;
  regression?: boolean;
  weighting?: Weighting;
}

interface Predicted {
  predictions: Label[];
  /** Empty if the file has no such column. */
  truth: Label[];
}

/** A wider confusion matrix would not fit a terminal. */
const MOST_CLASSES_SHOWN = 20;

export const action: Action<KnnFlags> = async (terminal, paths, flags) => {
  const { label, test, save, k, weighting, regression = false } = flags;
  if (paths[0] === "-" && test === "-")
    throw commandError("INVALID_OPTION", "standard input can be only one of the two files");
  const input = new Input(terminal, paths, flags);
  const all = await input.whole();
  const curve = input.curveName(all);
  const data = input.usableRows(all, curve, [label]);
  const labels = regression ? data.numbers(label) : labelsOf(data, label);
  const type = regression ? "regression" : "classification";
  const options = { ...comparisonOptions(flags), k, weighting, type, ...terminal.run("fitting") } as const;
  using model = await fitKnn(data.curves(curve), labels, options);
  if (save !== undefined) await saveModel(model, { path: save, curve, target: label });

  const { predictions, truth } =
    test === undefined
      ? { predictions: (await model.leaveOneOut(terminal.run("leave-one-out"))).predictions, truth: labels }
      : await predictFile(terminal, model, test, curve, flags);
  const agreement = new Agreement(regression);
  agreement.add(truth, predictions);
  const classes = model instanceof KnnClassifier ? model.classes : undefined;
  const backend = (await currentBackend()).name;
  const json = { predictions, ...agreement.toJSON(), classes, k: model.k, leaveOneOut: test === undefined, backend };
  const outcome = agreement.isEmpty
    ? [
        formatTable(
          ["row", label],
          predictions.map((prediction, row) => [row, prediction]),
        ),
      ]
    : [`${test === undefined ? "Leave-one-out" : "Test"}: ${agreement}`, ...confusion(classes, { predictions, truth })];
  await terminal.report(flags.json, json, [model, ...outcome]);
};

async function predictFile(
  terminal: Terminal,
  model: KnnClassifier | KnnRegression,
  path: string,
  curve: string,
  flags: KnnFlags,
): Promise<Predicted> {
  const input = new Input(terminal, path, { ...flags, object: flags.testObject ?? flags.object });
  const data = await input.whole();
  const x = data.curves(input.curveName(data, flags.curve ?? (data.curveNames.length > 1 ? curve : undefined)));
  const labelled = data.names.includes(flags.label);
  const truth = !labelled ? [] : flags.regression ? data.numbers(flags.label) : labelsOf(data, flags.label);
  try {
    return { predictions: await model.predict(x, terminal.run("predicting")), truth };
  } catch (error) {
    throw locate(error, input.name);
  }
}

function confusion(classes: readonly Label[] | undefined, { predictions, truth }: Predicted): unknown[] {
  const rows = [...truth.keys()].filter((row) => !isMissing(truth[row]));
  if (!classes || new Set([...classes, ...truth].map(String)).size > MOST_CLASSES_SHOWN) return [];
  const asLabel = typeof truth[rows[0]] === typeof classes[0] ? (label: Label): Label => label : String;
  return [
    confusionMatrix(
      rows.map((row) => asLabel(truth[row])),
      rows.map((row) => asLabel(predictions[row])),
    ),
  ];
}
