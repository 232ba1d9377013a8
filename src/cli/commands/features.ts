import { show } from "../../core/options.js";
import type { Curves } from "../../curves/curves.js";
import { showPoint } from "../../curves/show-point.js";
import { snapToGrid } from "../../curves/snap.js";
import { besideScalars } from "../../io/table-text.js";
import { extractFeatures, type FeatureOptions } from "../../methods/summaries/extract-features.js";
import type { Table } from "../../table/table.js";
import type { Action } from "../action.js";
import { commandError } from "../failure.js";
import type { FileFlags } from "../flags.js";
import { Input } from "../input.js";
import { Output, type OutputFlags } from "../output.js";

type FeaturesFlags = FileFlags & OutputFlags & Pick<FeatureOptions, "features" | "left" | "right">;

export const action: Action<FeaturesFlags> = async (terminal, paths, flags) => {
  const { features, left, right } = flags;
  const input = new Input(terminal, paths, flags);
  async function* tables(): AsyncGenerator<Table> {
    for await (const batch of input.batches("extracting")) {
      const added: [string, number[]][] = [];
      for (const curve of input.curveNames(batch)) {
        const [x, notes] = [batch.curves(curve), [] as string[]];
        const extracted = await extractFeatures(x, { features, left, right, onNote: (note) => notes.push(note) });
        assertWindow(curve, x, flags);
        notes.forEach(terminal.onNote);
        for (const [name, values] of Object.entries(extracted)) added.push([`${curve}_${name}`, values]);
      }
      yield besideScalars(batch, added);
    }
  }
  await new Output(terminal, flags).writeTables(tables());
};

/** The library gives NaN for a window off the grid, which in a file would be columns of NA with no reason. */
function assertWindow(
  name: string,
  { points, gridType }: Curves,
  { left = -Infinity, right = Infinity }: FeaturesFlags,
): void {
  const [from, to] = snapToGrid(points, Float64Array.of(Number(left), Number(right)));
  if (points.some((point) => point >= from && point <= to)) return;
  const [first, last] = [points[0], points[points.length - 1]].map((point) => showPoint(point, gridType));
  const problem = `no point of the curve ${show(name)}, which runs from ${first} to ${last}, lies in the window`;
  throw commandError("INVALID_OPTION", `${problem}; change --left or --right, or pick another --curve`);
}
