import { currentBackend } from "../../core/backends/select.js";
import { settings } from "../../core/settings.js";
import { fitFpca, type FpcaOptions } from "../../methods/decomposition/fit.js";
import type { Fpca } from "../../methods/decomposition/fpca.js";
import type { Curves } from "../../curves/curves.js";
import { saveModel } from "../../io/model-file.js";
import { concat } from "../../curves/concat.js";
import type { Action } from "../action.js";
import type { FileFlags } from "../flags.js";
import { Input } from "../input.js";
import type { Terminal } from "../terminal.js";

interface FpcaFlags extends FileFlags, Pick<FpcaOptions, "components" | "pve"> {
  save?: string;
  inMemory?: boolean;
}

export const action: Action<FpcaFlags> = async (terminal, paths, flags) => {
  const input = new Input(terminal, paths, flags);
  const { components, pve = components === undefined ? undefined : 1 } = flags;
  const batches = curveBatches(input, "fitting");
  // A file that takes little of the memory budget is fitted as one sample, which may have gaps.
  const held: Curves[] = [];
  let [values, curve] = [0, ""];
  let next = await batches.next();
  for (; !next.done; next = await batches.next()) {
    const { x, name } = next.value;
    curve = name;
    held.push(x);
    values += x.length * x.points.length;
    if (held.length > 1 && 64 * values > settings.memoryBudget && !flags.inMemory) break;
  }
  async function* whole(): AsyncGenerator<Curves> {
    yield* held.splice(0);
    for await (const { x } of batches) yield x;
  }
  const streamed = !next.done;
  const source = streamed ? whole() : held.length > 1 ? await concat(held.splice(0)) : held[0];
  const run = streamed ? { onNote: terminal.onNote } : terminal.run("fitting");
  using fpca = await fitFpca(source, { components, pve, ...run }).finally(() => batches.return(undefined));
  if (flags.save !== undefined) await saveModel(fpca, { path: flags.save, curve });
  const json = { ...fpca.toJSON(), count: fpca.count, backend: (await currentBackend()).name };
  if (!flags.json || !streamed) return terminal.report(flags.json, json, [fpca]);
  if (input.isRereadable()) return await writeWithScores(terminal, input, fpca, json);
  terminal.note("A pipe cannot be read twice, so there are no scores; pass --in-memory, or --save and then predict.");
  await terminal.report(true, json, []);
};

async function* curveBatches(input: Input, step: string): AsyncGenerator<{ x: Curves; name: string }> {
  for await (const batch of input.batches(step)) {
    const name = input.curveName(batch);
    yield { x: batch.curves(name), name };
  }
}

/** A second pass over the file gives the scores, which are written as they come. */
async function writeWithScores(terminal: Terminal, input: Input, fpca: Fpca, json: object): Promise<void> {
  await terminal.write(`${JSON.stringify({ ...json, ids: undefined, scores: undefined }).slice(0, -1)},"scores":[`);
  const ids: string[] = [];
  for await (const { x } of curveBatches(input, "scoring")) {
    await terminal.write((ids.length > 0 ? "," : "") + JSON.stringify(await fpca.transform(x)).slice(1, -1));
    ids.push(JSON.stringify(x.ids).slice(1, -1));
  }
  await terminal.write(`],"ids":[${ids.join(",")}]}\n`);
}
