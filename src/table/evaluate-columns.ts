import { type Job, runJob, type RunOptions } from "../core/job.js";
import type { OptionReader } from "../core/options.js";
import { mapChannels } from "../curves/channels.js";
import { readInterpolation } from "../curves/create.js";
import { Curves, type Interpolation } from "../curves/curves.js";
import type { HostValues } from "../curves/views/dense.js";
import { type GridRule, readGridRule } from "../curves/grid-rule.js";
import { interpolateOnto } from "../curves/interpolation/interpolate.js";
import { freeName } from "./column.js";
import { type ColumnSelection, readCurveSelection } from "./selection.js";
import type { Stored } from "./stored.js";
import { expectTable, Table } from "./table.js";

/** Which curve columns a function works on, and where it reads them. */
export interface CurveColumnOptions extends RunOptions {
  /** The curve columns. Default: all. */
  columns?: ColumnSelection;
  /** The points at which each is read. Default: its own grid. */
  grid?: GridRule;
  /** How curves are read where they have no value. Default: their own rule if `grid` is given; otherwise gaps stay. */
  interpolation?: Interpolation;
}

export const CURVE_COLUMN_OPTIONS = ["columns", "grid", "interpolation"] as const;

type GridReader = OptionReader<"grid" | "interpolation">;

/**
 * The table with its curve columns evaluated on a grid. They stay curves; `spread`, `unnest` and `toMatrix` take the
 * same options and give numbers.
 *
 * @example
 * ```ts
 * const aligned = await evaluateColumns(scans, { grid: { points: 50 }, interpolation: "fillExtend" });
 * ```
 */
export async function evaluateColumns<R>(data: Table<R>, options?: CurveColumnOptions): Promise<Table<R>> {
  return runJob("evaluateColumns", options, CURVE_COLUMN_OPTIONS, async (job, read) => {
    expectTable(job.caller, "data", data);
    const chosen = await onGrids(job, data, readCurveSelection(read, data), read);
    return new Table<R>(data.names.map((name) => [name, chosen.get(name)?.share() ?? data.share(job.caller, name)]));
  });
}

/** Curve columns on the grid that the options ask for. They are the job's or the table's to dispose. */
export async function onGrids(job: Job, data: Table, names: string[], read: GridReader): Promise<Map<string, Curves>> {
  const method = readInterpolation(read, "interpolation");
  const columns = new Map<string, Curves>();
  for (const [k, name] of names.entries()) {
    const x = data.findCurves(job.caller, name);
    const onGrid = async (channel: Curves): Promise<Curves> => {
      const points = readGridRule(job, read, channel) ?? (method && channel.points);
      return points ? interpolateOnto(job, channel, points, method, { keepExact: true }) : channel;
    };
    const resample = async (): Promise<Curves> => (x.length > 0 ? mapChannels(job, x, onGrid) : x);
    columns.set(name, await job.part(k / names.length / 2, (k + 1) / names.length / 2, resample));
  }
  return columns;
}

/** The table with a curve column such as `gait_hip` for each channel. The job owns it. */
export function withChannelsApart(job: Job, data: unknown): Table {
  expectTable(job.caller, "data", data);
  const taken = new Set(data.names);
  const columns = data.names.flatMap((name): [string, Stored][] => {
    const x = data.find(job.caller, name);
    if (!(x instanceof Curves) || x.channelNames.length === 0) return [[name, x instanceof Curves ? x.share() : x]];
    return x.channelNames.map((channel) => {
      const free = freeName(`${name}_${channel}`, (other) => taken.has(other), "_");
      taken.add(free);
      return [free, x.channel(channel)];
    });
  });
  return job.own(new Table(columns));
}

/** A curve column with its values on the host. Never write to them. */
interface HostColumn {
  x: Curves;
  values: HostValues;
}

/** The same as `onGrids`, read back. It takes the first half of the progress bar. */
export async function onHost(
  job: Job,
  data: Table,
  names: string[],
  read: GridReader,
): Promise<Map<string, HostColumn>> {
  const columns = new Map<string, HostColumn>();
  for (const [name, x] of await onGrids(job, data, names, read)) {
    columns.set(name, { x, values: await job.part(0.5, 0.5, () => x.dense(job, "float64")) });
  }
  return columns;
}
