import { currentBackend } from "../../core/backends/select.js";
import type { RunOptions } from "../../core/job.js";
import { Agreement, labelsOf } from "../../io/agreement.js";
import { loadModel } from "../../io/model-file.js";
import { scoreColumns, textColumns, withModelNames } from "../../io/model-input.js";
import { besideScalars } from "../../io/table-text.js";
import type { Model } from "../../pipeline/model.js";
import {
  describeModel,
  joinScores,
  scoreTable,
  type ModelDescription,
  type TableScores,
} from "../../pipeline/scoring.js";
import type { Table } from "../../table/table.js";
import type { Action } from "../action.js";
import { commandError, locate } from "../failure.js";
import type { FileFlags } from "../flags.js";
import { Input } from "../input.js";
import { Output, type OutputFlags } from "../output.js";

interface PredictFlags extends FileFlags, OutputFlags {
  probabilities?: boolean;
  neighbors?: boolean;
}

interface Scored {
  batch: Table;
  scores: TableScores;
}

export const action: Action<PredictFlags> = async (terminal, [modelPath, ...paths], flags) => {
  const output = new Output(terminal, flags);
  using model = await loadModel(modelPath, terminal.run("loading"));
  const description = describeModel(model);
  const { type, target, classes, hasNeighbors } = description;
  if (flags.probabilities && !classes) throw commandError("INVALID_OPTION", "only a classifier has --probabilities");
  if (flags.neighbors && !hasNeighbors) throw commandError("INVALID_OPTION", "only a kNN model has --neighbors");
  const input = new Input(terminal, paths, { ...flags, label: target, text: textColumns(description, flags.text) });
  const agreement = new Agreement(type === "regression");

  async function* scored(): AsyncGenerator<Scored> {
    let firstRow = 0;
    for await (const given of input.batches("predicting")) {
      const batch = flags.curve === undefined ? withModelNames(description, given) : given;
      const scores = await scoreBatch(
        model,
        description,
        input,
        batch,
        { ...flags, onNote: terminal.onNote },
        firstRow,
      );
      if (scores.predictions && target !== undefined && batch.names.includes(target)) {
        agreement.add(labelsOf(batch, target), scores.predictions);
      }
      firstRow += batch.length;
      yield { batch, scores };
    }
  }
  async function* tables(): AsyncGenerator<Table> {
    for await (const { batch, scores } of scored()) yield besideScalars(batch, scoreColumns(scores, classes));
  }

  if (output.isJson) {
    const all: TableScores[] = [];
    for await (const { scores } of scored()) all.push(scores);
    const json = { ...joinScores(all), classes, ...agreement.toJSON(), backend: (await currentBackend()).name };
    return output.write([`${JSON.stringify(json)}\n`]);
  }
  await output.writeTables(tables());
  if (!agreement.isEmpty) terminal.note(String(agreement));
};

async function scoreBatch(
  model: Model,
  { kind, columns }: ModelDescription,
  input: Input,
  batch: Table,
  { probabilities, neighbors, curve, onNote }: PredictFlags & Pick<RunOptions, "onNote">,
  firstRow: number,
): Promise<TableScores> {
  const takesOne = kind !== "pipeline" && columns.filter(({ type }) => type === "curves").length === 1;
  const chosen = !takesOne ? curve : input.curveName(batch, curve ?? columns[0].name ?? undefined);
  try {
    return await scoreTable(model, batch, { probabilities, neighbors, curve: chosen, onNote });
  } catch (error) {
    throw locate(error, firstRow > 0 ? `${input.name}, counting from row ${firstRow}` : input.name);
  }
}
