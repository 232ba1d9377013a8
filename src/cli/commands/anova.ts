import { currentBackend } from "../../core/backends/select.js";
import { anova } from "../../methods/inference/anova.js";
import { readDigits } from "../../methods/inference/decision.js";
import { parseFormula } from "../../methods/inference/formula.js";
import type { AnovaBatch } from "../../methods/inference/sample.js";
import { completeRows } from "../../table/complete-rows.js";
import type { Action } from "../action.js";
import type { FileFlags } from "../flags.js";
import { Input } from "../input.js";
import { anovaOptions, type AnovaTestFlags } from "../options.js";
import { withoutNotes } from "../terminal.js";

interface AnovaFlags extends FileFlags, AnovaTestFlags {
  digits?: number;
}

export const action: Action<AnovaFlags> = async (terminal, paths, flags) => {
  const digits = readDigits({ digits: flags.digits });
  const { names } = parseFormula("anova", flags.formula);
  const input = new Input(terminal, paths, flags);
  let [omitted, read] = [0, false];
  async function* batches(): AsyncGenerator<AnovaBatch> {
    for await (const batch of input.batches("projecting")) {
      const curve = input.curveName(batch);
      const data = flags.omitMissing ? completeRows(batch, batch.curves(curve), names) : batch;
      omitted += batch.length - data.length;
      yield { x: data.curves(curve), data };
    }
    read = true;
  }
  // Until the file has ended, the reader's bar is the one that knows how far there is to go.
  const testing = terminal.progress("testing");
  const onProgress = (done: number): unknown => read && testing.onProgress?.(done);
  const result = await anova(batches(), { ...anovaOptions(flags), onProgress, onNote: terminal.onNote });
  input.noteOmitted(omitted, omitted + result.count);
  const json = { ...result.toJSON(), backend: (await currentBackend()).name };
  await terminal.report(flags.json, json, [withoutNotes(result.toString({ digits }))]);
};
