import { inBlocks, quietly, within } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { type OptionReader, readOptions, show } from "../core/options.js";
import { readInterpolation, readLayout, type SampleOptions } from "../curves/create.js";
import { Curves, type Id } from "../curves/curves.js";
import { type Gathered, gatherPoints, type Observations, type Resampling } from "../curves/gather-points.js";
import { gridTypeOf, readGrid } from "../curves/grid.js";
import { advise } from "./advice.js";
import { isMissing, takeCells } from "./column.js";
import { DUPLICATE_RULES, type DuplicateRule, mergeDuplicates } from "./duplicates.js";
import { selectColumns } from "./keep.js";
import { noteLookalikes } from "./lookalikes.js";
import { findVariation, type LongRows, readLongRows, rememberShape } from "./long-rows.js";
import { readNames } from "./selection.js";
import { isRecord, type Stored } from "./stored.js";
import { expectTable, Table } from "./table.js";
import { type LongRoles, retime, TIME_OPTIONS, type TimeUnit } from "./wear-time.js";

/** How one value column becomes curves. */
export interface NestValueOptions extends Pick<SampleOptions, "domain" | "interpolation"> {
  /** Increasing points onto which each curve is read by `interpolation`. Default: the union of all arguments. */
  grid?: ArrayLike<number> | readonly Date[];
  /** Arguments are rounded to multiples of this (milliseconds for dates), so that nearly equal ones meet. */
  resolution?: number;
  /** What to do where an id has the same argument twice. Default `"error"`. */
  duplicates?: DuplicateRule;
}

/** Options of `nest`. Those of `NestValueOptions` hold for each value column that has none of its own. */
export interface NestOptions extends NestValueOptions, RunOptions {
  /** The column, or columns, whose labels tell the curves apart. Default `"id"`; without such a column, all rows are one curve. */
  id?: string | readonly string[];
  /** The column of numbers or dates at which the values were observed. Default `"arg"`. */
  arg?: string;
  /** The value columns, or an object with the options of each. Default: the numeric columns that vary within an id. */
  value?: string | readonly string[] | Record<string, NestValueOptions>;
  /** Counts the argument from each id's first reading: dates in this unit (`true` is hours), numbers in their own. */
  elapsed?: boolean | TimeUnit;
  /** One curve for each id and day, over the hours since midnight, with the column `day`. With `elapsed`, days start at the first reading. */
  daily?: boolean;
  /** Where the days of `daily` start, such as `"Europe/Berlin"`. Default: the zone that an R file states, or else UTC. */
  timeZone?: string;
  /** The only columns to take, beside those that other options name. */
  keep?: string | readonly string[];
  /** Columns to leave out. */
  drop?: string | readonly string[];
}

/** What a reader of files knows of a long table. */
interface LongSource {
  placeOf?: (row: number) => string;
  timeZone?: string;
  /** A file cannot be tidied first, so what is not part of the curves is left out with a note, not refused. */
  isFile?: boolean;
}

const VALUE_OPTIONS = ["grid", "resolution", "duplicates", "domain", "interpolation"] as const;
export const NEST_OPTIONS = ["id", "arg", "value", "keep", "drop", ...VALUE_OPTIONS, ...TIME_OPTIONS] as const;

const SUBJECT_NAME = /(?:^|[\W_])id$|subj|patient|participant|person|user|animal|^(?:pt|p)id$/i;

type NestReader = OptionReader<(typeof NEST_OPTIONS)[number]>;
type ValueReader = OptionReader<(typeof VALUE_OPTIONS)[number] | "ids">;

/**
 * Turns a long table, one row an observation in any order, into one row an id, with a curve column for each value
 * column. Other columns must be constant within an id, and are carried along. Values stay exact.
 *
 * @example
 * ```ts
 * const long = table({ subject: ["a", "a", "b"], day: [0, 1, 0], weight: [70, 71, 64] });
 * const nested = await nest(long, { id: "subject", arg: "day" }); // subject, weight
 * ```
 */
export async function nest<R>(data: Table<R>, options?: NestOptions): Promise<Table> {
  return runJob("nest", options, NEST_OPTIONS, async (job, read) => {
    expectTable("nest", "data", data);
    const needed = [...(readNames(read, "id") ?? ["id"]), read.string("arg") ?? "arg", ...(readValueNames(read) ?? [])];
    return nestTable(
      job,
      selectColumns("nest", data, { keep: readNames(read, "keep"), drop: readNames(read, "drop") }, needed),
      read,
    );
  });
}

/** The names in the `value` option, in any of its forms. */
export function readValueNames(read: OptionReader<"value">): string[] | undefined {
  const given = read.raw("value");
  return isRecord(given) && Object.keys(given).length > 0 ? Object.keys(given) : readNames(read, "value");
}

export async function nestTable(job: Job, long: Table, read: NestReader, source: LongSource = {}): Promise<Table> {
  const named = readNames(read, "id");
  const subjects =
    named ?? (long.stored.has("id") || (read.raw("arg") === undefined && !long.stored.has("arg")) ? ["id"] : []);
  const arg = read.string("arg") ?? "arg";
  const given = readValueNames(read);
  const asked = [...subjects, arg, ...(given ?? [])];
  const twice = asked.find((name, k) => asked.indexOf(name) < k);
  if (twice !== undefined) {
    throw new TensorFdaError("INVALID_OPTION", job.caller, `${show(twice)} can be only one of id, arg and value`);
  }
  for (const name of asked) long.findScalars(job.caller, name);
  for (const name of subjects) noteLookalikes(job, name, long.findScalars(job.caller, name));
  const timed = withArguments(job, long, { ids: subjects, arg, values: given }, source);
  if (subjects.length === 0) assertOneSubject(job.caller, timed.data, asked);
  const retimed = retime(read, timed.data, { ids: subjects, arg, values: given }, source.timeZone);
  const { day } = retimed;
  const { data, placeOf } = day ? withDays(retimed.data, day.name, timed.placeOf) : { ...timed, ...retimed };
  const idNames = day ? [...subjects, day.name] : subjects;
  const rows = await readLongRows(within(job, 0, 0.3), data, idNames, arg, placeOf);
  const { values, leftOut } = await chooseValues(job, data, rows, [...asked, ...idNames], given, source.isFile);
  const names = data.names.filter((name) => !leftOut.includes(name));
  const firstRows = Int32Array.from(rows.firstRows);
  const columns: [string, Stored][] = [];
  for (const name of names.filter((name) => name !== arg)) {
    const k = values.indexOf(name);
    if (k < 0) {
      columns.push([name, takeCells(data.findScalars(job.caller, name), firstRows)]);
      continue;
    }
    const x = await toCurves(
      job,
      data.findNumbers(job.caller, name),
      rows,
      valueReader(read, name, rows.ids, day?.domain),
    );
    rememberShape(x, { names, idNames, arg });
    columns.push([name, x]);
    await job.checkpoint(0.3 + (0.7 * (k + 1)) / values.length);
  }
  return new Table(columns);
}

interface PlacedRows {
  data: Table;
  placeOf(row: number): string;
}

function takeRows(data: Table, rows: number[], placeOf: PlacedRows["placeOf"]): PlacedRows {
  return rows.length === data.length
    ? { data, placeOf }
    : { data: data.take(rows), placeOf: (row) => placeOf(rows[row]) };
}

/** Exports list a device's settings in rows that have no time. One that is only an id says that its curve exists. */
function withArguments(job: Job, data: Table, { ids, arg, values }: LongRoles, source: LongSource): PlacedRows {
  const { placeOf = (row) => `row ${row}`, isFile } = source;
  const column = data.findScalars(job.caller, arg);
  if (!isFile || column.type === "string" || !column.values.includes(NaN)) return { data, placeOf };
  const isEmpty = (name: string, row: number): boolean => isMissing(data.findScalars(job.caller, name).values[row]);
  const numbers = values ?? data.names.filter((name) => !ids.includes(name) && data.typeOf(name) === "number");
  const isBareId = (row: number): boolean =>
    ids.length > 0 && !ids.some((name) => isEmpty(name, row)) && numbers.every((name) => isEmpty(name, row));
  const rows = [...column.values.keys()].filter((row) => !Number.isNaN(column.values[row]) || isBareId(row));
  if (rows.length === 0) return { data, placeOf };
  const [count, first] = [data.length - rows.length, [...rows, -1].findIndex((row, i) => row !== i)];
  if (count > 0)
    job.note(`Rows without ${show(arg)} were left out: ${count}, of which the first is ${placeOf(first)}.`);
  return takeRows(data, rows, placeOf);
}

/** A row without a time belongs to no day. */
function withDays(data: Table, day: string, placeOf: PlacedRows["placeOf"]): PlacedRows {
  const { values } = data.findScalars("nest", day);
  return takeRows(
    data,
    [...values.keys()].filter((row) => !isMissing(values[row])),
    placeOf,
  );
}

/** Without an id all rows become one curve, which must not happen to several people's. */
function assertOneSubject(caller: string, data: Table, roles: string[]): void {
  for (const name of data.names.filter((name) => !roles.includes(name) && SUBJECT_NAME.test(name))) {
    const cells = Array.from<unknown>(data.findScalars(caller, name).values).filter((cell) => !isMissing(cell));
    if (cells.every((cell) => cell === cells[0])) continue;
    const advice = `pass ${advise("id", name)} if it tells the curves apart, or else ${advise("drop", name)}`;
    throw new TensorFdaError("UNKNOWN_COLUMN", caller, `there is no column "id", and ${show(name)} varies; ${advice}`);
  }
}

/** Also checks that every other column can be carried along. */
async function chooseValues(
  job: Job,
  data: Table,
  rows: LongRows,
  roles: string[],
  given?: string[],
  isFile = false,
): Promise<{ values: string[]; leftOut: string[] }> {
  const context = quietly(job);
  const [values, leftOut]: string[][] = [[...(given ?? [])], []];
  const others = data.names.filter((name) => !roles.includes(name));
  for (const name of others) {
    const column = data.findScalars(context.caller, name);
    const variation = await findVariation(context, column, rows);
    if (variation === undefined) continue;
    if (!given && column.type === "number") values.push(name);
    else if (isFile) leftOut.push(name);
    else {
      const advice = column.type === "number" ? "add it to value or id, or drop it" : "add it to id, or drop it";
      const problem = `column ${show(name)} is not constant within ${variation}; ${advice}`;
      throw new TensorFdaError("INVALID_INPUT", context.caller, problem);
    }
  }
  if (leftOut.length > 0) {
    const listed = leftOut.slice(0, 12).map(show).join(", ") + (leftOut.length > 12 ? ", …" : "");
    job.note(`Columns that vary within a curve were left out: ${listed}. To keep one, add it to id or value.`);
  }
  if (values.length > 0) return { values: data.names.filter((name) => values.includes(name)), leftOut };
  const example = others.find((name) => data.typeOf(name) === "number") ?? "value";
  const problem = `no numeric column varies within an id; name the values, as with ${advise("value", example)}`;
  throw new TensorFdaError("INVALID_INPUT", context.caller, problem);
}

function valueReader(read: NestReader, name: string, ids: Id[], day?: [number, number]): ValueReader {
  const all = read.raw("value");
  const own = readOptions(read.caller, isRecord(all) ? all[name] : undefined, VALUE_OPTIONS);
  const merged = Object.fromEntries(VALUE_OPTIONS.map((option) => [option, own.raw(option) ?? read.raw(option)]));
  return readOptions(read.caller, { ...merged, domain: merged.domain ?? (merged.grid ? undefined : day), ids }, [
    ...VALUE_OPTIONS,
    "ids",
  ]);
}

async function toCurves(job: Job, values: Float64Array, rows: LongRows, read: ValueReader): Promise<Curves> {
  const rule = read.choice("duplicates", DUPLICATE_RULES) ?? "error";
  const resolution = read.number("resolution", { above: 0 });
  const resampling = readResampling(read, rows.gridType);
  let observations = rows.observe(values);
  if (resolution) observations = { ...observations, points: await round(job, observations.points, resolution) };
  if (rule !== "error") observations = await mergeDuplicates(quietly(job), observations, rule);
  const { store, points } = gatherAdvising(job.caller, observations, resampling);
  return new Curves(store, readLayout(read, store.length, points, rows.gridType));
}

function readResampling(read: ValueReader, gridType: LongRows["gridType"]): Resampling | undefined {
  const given = read.raw("grid");
  if (given === undefined) return undefined;
  const grid = readGrid(read.caller, "grid", given);
  if (gridTypeOf(given) !== gridType) throw read.invalid("grid", `${gridType}s, as the arguments are`);
  return { grid, interpolation: readInterpolation(read, "interpolation") ?? "linear" };
}

/** Counts in the resolution's last decimal, so that three steps of 0.1 give 0.3 and not 0.30000000000000004. */
async function round(job: Job, points: Float64Array, resolution: number): Promise<Float64Array> {
  const [digits, exponent] = resolution.toExponential().split("e");
  const decimals = (digits.split(".")[1]?.length ?? 0) - Number(exponent);
  const scale = decimals > 0 && decimals <= 15 ? 10 ** decimals : 1;
  const step = scale > 1 ? Math.round(resolution * scale) : resolution;
  const rounded = new Float64Array(points.length);
  await inBlocks(quietly(job), points.length, 4, (from, to) => {
    for (let k = from; k < to; k++) rounded[k] = (Math.round(points[k] / resolution) * step) / scale + 0;
  });
  return rounded;
}

function gatherAdvising(caller: string, observations: Observations, resampling?: Resampling): Gathered {
  try {
    return gatherPoints(caller, observations, resampling);
  } catch (error) {
    if (error instanceof TensorFdaError && error.code === "DUPLICATE_POINT") {
      error.message += `, with ${advise("duplicates", "first", "last", "mean")}`;
    }
    throw error;
  }
}
