import type { ReadOptions } from "../io/options.js";
import type { FileTable } from "../io/report.js";
import { adviceAsFlags, advise } from "../table/advice.js";
import { isMissing } from "../table/column.js";
import type { Table } from "../table/table.js";

const TIME_NAME = /time|date|day|week|month|year|hour|age|visit|^t$|^arg$|wave/i;
const SUBJECT_NAME = /^id$|subj|patient|participant|person|animal|sample/i;

export function asFlags(options: ReadOptions): string {
  return Object.entries(options)
    .map(([option, choice]) => adviceAsFlags(advise(option, choice as string | number | boolean)))
    .join(" ");
}

/** The options under which a table without curves would be a long one, by its columns' names and types. */
export function likelyLong(data: Table): ReadOptions | undefined {
  const numbers = data.names.filter((name) => data.typeOf(name) === "number");
  const arg = data.names.find((name) => data.typeOf(name) === "date") ?? numbers.find((name) => TIME_NAME.test(name));
  const isFilled = (name: string): boolean => data.typeOf(name) !== "curves" && !data.scalars(name).some(isMissing);
  const id = data.names.find((name) => name !== arg && SUBJECT_NAME.test(name) && isFilled(name));
  const variety = (name: string): number => new Set(data.findNumbers("info", name).subarray(0, 2 ** 12)).size;
  const measured = numbers.filter((name) => name !== arg && name !== id && !/index|time|number|type/i.test(name));
  const [value] = measured.sort((a, b) => variety(b) - variety(a));
  return arg && value ? { ...(id && { id }), arg, value } : undefined;
}

/** Options that may well read the file in another way than it was. */
export function otherReadings(data: FileTable, given: ReadOptions): ReadOptions[] {
  const { format, layout, by, decimal, notes } = data.report;
  const others: ReadOptions[] = [];
  if (layout === "long") {
    const hasDates = data.curveNames.some((name) => data.curves(name).gridType === "date");
    if (!given.elapsed) others.push({ elapsed: true });
    if (hasDates) others.push({ daily: true });
    return others;
  }
  const long = layout === "table" && likelyLong(data);
  if (long) others.push(long);
  const isTurned = by === "column" || given.by === "column" || notes.some((note) => note.includes(advise("by", "row")));
  others.push({ by: isTurned ? "row" : "column" });
  if (format === "csv" || format === "xlsx") {
    others.push({ header: false }, { header: true });
    if (decimal) others.push({ decimal: decimal === "." ? "," : "." });
  }
  if (layout === "wide" && !isTurned) others.push({ curves: false });
  return others;
}
