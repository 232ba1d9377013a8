import { inBlocks, within } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { runJob } from "../core/job.js";
import { CURVE_COLUMN_OPTIONS, type CurveColumnOptions, onHost, withChannelsApart } from "./evaluate-columns.js";
import { type ColumnSelection, readSelection } from "./selection.js";
import { wideNames } from "./spread.js";
import { type Table } from "./table.js";

/** Options of `toMatrix`. */
export interface ToMatrixOptions extends CurveColumnOptions {
  /** Columns of numbers or curves, in the order wanted. Default: all such columns. */
  columns?: ColumnSelection;
}

/** A matrix with named columns. */
export interface NamedMatrix {
  /** One name a column, as `spread` gives them. */
  names: string[];
  /** One array a row, with NaN where missing. */
  values: number[][];
}

/** Numeric columns and the points of curve columns, side by side. */
export async function toMatrix<R>(source: Table<R>, options?: ToMatrixOptions): Promise<NamedMatrix> {
  return runJob("toMatrix", options, CURVE_COLUMN_OPTIONS, async (job, read) => {
    const data = withChannelsApart(job, source);
    const selected = readSelection(read, data) ?? data.names.filter((name) => /number|curves/.test(data.typeOf(name)));
    if (selected.length === 0)
      throw new TensorFdaError("INVALID_INPUT", "toMatrix", "no column holds numbers or curves");
    const curveNames = selected.filter((name) => data.typeOf(name) === "curves");
    const curves = await onHost(job, data, curveNames, read);
    const names = wideNames("toMatrix", selected, (name) => curves.get(name)?.x);
    const parts = selected.map((name) => curves.get(name)?.values ?? data.findNumbers("toMatrix", name));
    const values: number[][] = [];
    await inBlocks(within(job, 0.5, 1), data.length, 4 * names.length, (from, to) => {
      for (let i = from; i < to; i++) {
        const row: number[] = (values[i] = []);
        for (const part of parts) {
          const width = part.length / data.length;
          for (let at = i * width; at < (i + 1) * width; at++) row.push(part[at]);
        }
      }
    });
    return { names, values };
  });
}
