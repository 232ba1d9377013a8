import { inBlocks, quietly } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { Job } from "../core/job.js";
import { show } from "../core/options.js";
import { joinChannels, mapChannels } from "../curves/channels.js";
import { Curves } from "../curves/curves.js";
import { onOwnPoints } from "../curves/views/padded.js";
import { isMissing } from "../table/column.js";
import { type Stored, wrongType } from "../table/stored.js";
import { expectTable, Table } from "../table/table.js";
import type { ColumnType } from "../table/types.js";

/** A column that a fitted model needs in new rows. */
export interface InputColumn {
  /** Its name. */
  name: string;
  /** What it holds. */
  type: ColumnType;
  /** For curves: the training grid. New curves may be on another. */
  grid?: readonly number[];
  /** For curves: whether the grid holds numbers or dates. */
  gridType?: "number" | "date";
  /** @internal Set where the training curves had gaps, so that short new ones are no surprise. */
  hasGaps?: boolean;
  /** For curves with channels: each of them. New rows may also have a column of that name for each. */
  channels?: readonly InputColumn[];
}

export function describeColumns(caller: string, data: Table): InputColumn[] {
  return data.names.map((name) => {
    const column = data.find(caller, name);
    if (!(column instanceof Curves)) return { name, type: column.type };
    return { ...describeCurveColumn(name, column), ...(column.hasGaps && { hasGaps: true }) };
  });
}

/** A ragged sample's grid is no use to anyone, so only its ends are kept. */
export function describeCurveColumn(name: string, x: Curves): InputColumn {
  const { points, gridType, channelNames } = x;
  const grid = x.isOnlyRagged ? [points[0], points[points.length - 1]] : x.grid;
  if (channelNames.length === 0) return { name, type: "curves", grid, gridType };
  const channels = channelNames.map((channel) => {
    using part = x.channel(channel);
    return describeCurveColumn(channel, part);
  });
  return { name, type: "curves", grid, gridType, channels };
}

/** The table, with a column for each input whose channels it has as columns of their own. The job owns any new table. */
export function withChannelsJoined(job: Job, data: Table, inputs: readonly InputColumn[]): Table {
  const joined = inputs.flatMap(({ name, channels }) => {
    if (!channels || data.stored.has(name)) return [];
    const parts = channels.map((channel) => [channel.name, data.findCurves(job.caller, channel.name)] as const);
    return [[name, job.own(joinChannels(job.caller, parts))] as const];
  });
  return joined.length > 0 ? job.own(data.withColumns(Object.fromEntries(joined))) : data;
}

/** The needed columns of new rows, checked against training. The job owns the result. */
export function selectInputs(job: Job, given: unknown, inputs: readonly InputColumn[]): Table {
  expectRows(job.caller, given);
  const data = withChannelsJoined(job, given, inputs);
  for (const { name, type, gridType } of inputs) {
    const column = data.find(job.caller, name);
    if (!holds(column, type)) throw wrongType(job.caller, name, column, type === "curves" ? type : `${type}s`);
    if (column instanceof Curves && column.gridType !== gridType) {
      const problem = `column ${show(name)} has a grid of ${column.gridType}s, but had one of ${gridType}s in training`;
      throw new TensorFdaError("INVALID_GRID", job.caller, problem);
    }
  }
  return job.own(data.select(inputs.map(({ name }) => name)));
}

/** A column of nothing but missing cells has no type of its own. */
function holds(column: Stored, type: ColumnType): boolean {
  if (column instanceof Curves || type === "curves") return column instanceof Curves && type === "curves";
  return column.type === type || Array.from<unknown>(column.values).every(isMissing);
}

/**
 * The feature columns of training rows, without the grid points at which none of those rows has a value. Rows cut from
 * a larger table keep its whole grid, which would tell the steps where held-out curves were observed.
 */
export async function selectTraining(job: Job, data: Table, features: readonly string[]): Promise<Table> {
  expectRows(job.caller, data);
  const columns: [string, Stored][] = [];
  for (const name of features) {
    const column = data.share(job.caller, name);
    columns.push([name, column instanceof Curves ? job.own(await onOwnGrid(job, job.own(column))) : column]);
  }
  return job.own(new Table(columns));
}

async function onOwnGrid(job: Job, x: Curves): Promise<Curves> {
  if (x.channelNames.length > 0) return mapChannels(job, x, (channel) => onOwnGrid(job, channel));
  if (x.ragged) return onOwnPoints(x);
  const { mask, points, layout } = x;
  if (!mask) return x;
  const m = points.length;
  const used = new Uint8Array(m);
  await inBlocks(quietly(job), x.length, m, (from, to) => {
    for (let i = from; i < to; i++) for (let j = 0; j < m; j++) used[j] |= mask.observed[i * m + j];
  });
  const kept = [...used.keys()].filter((j) => used[j]);
  if (kept.length === m || kept.length === 0) return x;
  const source = await x.dense(job, "float64");
  const values = new Float64Array(x.length * kept.length);
  await inBlocks(quietly(job), x.length, m, (from, to) => {
    for (let i = from; i < to; i++) kept.forEach((j, at) => (values[i * kept.length + at] = source[i * m + j]));
  });
  const grid = Float64Array.from(kept, (j) => points[j]);
  const declared = layout.domain[0] < points[0] || layout.domain[1] > points[m - 1];
  const domain = declared ? layout.domain : ([grid[0], grid[grid.length - 1]] as const);
  return x.withHostValues(job.caller, values, { points: grid, domain });
}

export function expectRows(caller: string, data: unknown): asserts data is Table {
  expectTable(caller, "data", data);
  if (data.length === 0) throw new TensorFdaError("INVALID_INPUT", caller, "the table has no rows");
}
