import { inBlocks, within } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { runJob } from "../core/job.js";
import { show } from "../core/options.js";
import type { Curves } from "../curves/curves.js";
import { CURVE_COLUMN_OPTIONS, type CurveColumnOptions, onHost, withChannelsApart } from "./evaluate-columns.js";
import { formatDate } from "./parse-date.js";
import { readCurveSelection } from "./selection.js";
import type { Stored } from "./stored.js";
import { Table } from "./table.js";

/** Options of `spread`. */
export interface SpreadOptions extends CurveColumnOptions {
  /** What stands between a curve's name and the point in a column's name. Default `"_"`. */
  separator?: string;
}

/**
 * Turns curve columns into one numeric column a point, named as `x_0.5`, with NaN in gaps. It undoes `gather` exactly.
 *
 * @example
 * ```ts
 * const wide = await spread(spectra, { grid: [850, 900, 950] }); // nm_850, nm_900, nm_950
 * ```
 */
export async function spread<R>(source: Table<R>, options?: SpreadOptions): Promise<Table> {
  return runJob("spread", options, [...CURVE_COLUMN_OPTIONS, "separator"], async (job, read) => {
    const data = withChannelsApart(job, source);
    const separator = read.string("separator");
    const chosen = await onHost(job, data, readCurveSelection(read, data), read);
    const names = wideNames("spread", data.names, (name) => chosen.get(name)?.x, separator);
    const made = new Map<string, Stored[]>();
    for (const [name, { x, values }] of chosen) {
      const m = x.points.length;
      const columns = Array.from(x.points, () => new Float64Array(x.length));
      const share = (count: number): number => 0.5 + count / chosen.size / 2;
      await inBlocks(within(job, share(made.size), share(made.size + 1)), x.length, 8 * m, (from, to) => {
        columns.forEach((column, j) => {
          for (let i = from; i < to; i++) column[i] = values[i * m + j];
        });
      });
      made.set(
        name,
        columns.map((column) => ({ type: "number", values: column })),
      );
    }
    const columns = data.names.flatMap((name) => made.get(name) ?? data.share("spread", name));
    return new Table(names.map((name, j) => [name, columns[j]]));
  });
}

/** The names with each curve column's replaced by one a point. Points keep all their digits. */
export function wideNames(
  caller: string,
  names: readonly string[],
  curvesOf: (name: string) => Curves | undefined,
  separator = "_",
): string[] {
  const wide = names.flatMap((name) => {
    const x = curvesOf(name);
    const label = x?.gridType === "date" ? formatDate : String;
    return x ? Array.from(x.points, (point) => name + separator + label(point)) : name;
  });
  const seen = new Set<string>();
  const twice = wide.find((name) => seen.size === seen.add(name).size);
  if (twice === undefined) return wide;
  throw new TensorFdaError("INVALID_INPUT", caller, `two columns would be named ${show(twice)}; rename one first`);
}
