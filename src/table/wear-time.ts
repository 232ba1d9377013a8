// The time of a wearable's readings, counted from each subject's start or from each midnight.
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type OptionReader, show } from "../core/options.js";
import { freeName } from "./column.js";
import { Grouper } from "./groups.js";
import type { Stored } from "./stored.js";
import { Table } from "./table.js";

/** What `nest` can count time in. */
export type TimeUnit = "seconds" | "minutes" | "hours" | "days";

export const TIME_OPTIONS = ["elapsed", "daily", "timeZone"] as const;

const [QUARTER, DAY] = [900_000, 86_400_000];
const UNITS: Record<TimeUnit, number> = { seconds: 1000, minutes: 60_000, hours: 3_600_000, days: DAY };

/** The columns that options name in a long table. */
export interface LongRoles {
  ids: readonly string[];
  arg: string;
  values?: readonly string[];
}

interface Retimed {
  data: Table;
  /** The column of days that was added, and the span of one. */
  day?: { name: string; domain: [number, number] };
}

/** The table with its argument as `elapsed` and `daily` ask. `ownZone` is the one that a file states. */
export function retime(
  read: OptionReader<(typeof TIME_OPTIONS)[number]>,
  data: Table,
  { ids, arg, values }: LongRoles,
  ownZone?: string,
): Retimed {
  const { caller } = read;
  const isUnit = (value: unknown): boolean => typeof value === "boolean" || Object.hasOwn(UNITS, String(value));
  const elapsed = read.check<boolean | TimeUnit>("elapsed", 'true, "seconds", "minutes", "hours" or "days"', isUnit);
  const daily = read.boolean("daily");
  const zone = read.check<string>("timeZone", 'the name of a time zone, such as "Europe/Berlin"', isTimeZone);
  if (zone !== undefined && (!daily || elapsed)) throw read.invalid("timeZone", "left out unless daily alone is set");
  if (!elapsed && !daily) return { data };
  const column = data.findScalars(caller, arg);
  if (column.type !== "date" && (daily || elapsed !== true)) {
    const advice = daily ? "leave daily out" : "set elapsed to true, which keeps its unit";
    throw new TensorFdaError("INVALID_OPTION", caller, `the argument ${show(arg)} does not hold dates; ${advice}`);
  }
  const given = column.type === "date" ? column.values : data.findNumbers(caller, arg);
  const unit = column.type === "date" ? UNITS[typeof elapsed === "string" ? elapsed : "hours"] : 1;
  const times = elapsed
    ? sinceFirst(caller, data, given, ids, values)
    : onTheClock(given, zone ?? (isTimeZone(ownZone) ? ownZone : undefined));
  const days = times.map((time) => (daily ? Math.floor(time / DAY) : 0));
  const name = freeName("day", (own) => data.stored.has(own), "_");
  const columns = [...data.stored].flatMap(([own, stored]): [string, Stored][] => {
    if (own !== arg) return [[own, stored]];
    const points: Stored = { type: "number", values: times.map((time, row) => (time - days[row] * DAY) / unit) };
    if (!daily) return [[arg, points]];
    const day: Stored = { type: elapsed ? "number" : "date", values: days.map((k) => (elapsed ? k + 1 : k * DAY)) };
    return [
      [name, day],
      [arg, points],
    ];
  });
  return { data: new Table(columns), day: daily ? { name, domain: [0, DAY / unit] } : undefined };
}

/** A row without any value is no reading, so it starts no clock. */
function sinceFirst(
  caller: string,
  data: Table,
  times: Float64Array,
  ids: readonly string[],
  values?: readonly string[],
): Float64Array {
  const keys = ids.map((name) => data.findScalars(caller, name));
  const { groupOf, firstRows } = new Grouper(keys, data.length).visit(0, data.length);
  const readings = values?.map((name) => data.findNumbers(caller, name));
  const [firstRow, firstReading] = [0, 0].map(() => new Float64Array(firstRows.length).fill(Infinity));
  times.forEach((time, row) => {
    const group = groupOf[row];
    if (time < firstRow[group]) firstRow[group] = time;
    if (time < firstReading[group] && readings?.some((own) => !Number.isNaN(own[row]))) firstReading[group] = time;
  });
  const starts = firstReading.map((time, group) => (time < Infinity ? time : firstRow[group]));
  // What comes before the first reading has no value, and with no argument either it is passed over.
  return times.map((time, row) => (time < starts[groupOf[row]] ? NaN : time - starts[groupOf[row]]));
}

function isTimeZone(timeZone: unknown): boolean {
  try {
    return typeof timeZone === "string" && Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

/** What a clock in the zone shows at each time, as if in UTC. */
function onTheClock(times: Float64Array, timeZone?: string): Float64Array {
  if (timeZone === undefined) return times;
  const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  const known = new Map<number, number>();
  const offsetAt = (time: number): number => {
    if (!known.has(time)) {
      const [, sign, hours = 0, minutes = 0] = /GMT([+−-])(\d+):(\d+)/.exec(format.format(time)) ?? [];
      known.set(time, (sign === "+" ? 1 : -1) * (60 * Number(hours) + Number(minutes)) * UNITS.minutes);
    }
    return known.get(time) as number;
  };
  return times.map((time) => {
    if (!(Math.abs(time) < 8e15)) return NaN;
    // Looking an offset up is slow. It changes on few days, and then at a full quarter of an hour.
    const midnight = Math.floor(time / DAY) * DAY;
    const isSteady = offsetAt(midnight) === offsetAt(midnight + DAY);
    return time + offsetAt(isSteady ? midnight : Math.floor(time / QUARTER) * QUARTER);
  });
}
