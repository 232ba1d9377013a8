import { type Cell, formatTable } from "../core/text-table.js";
import { Curves } from "../curves/curves.js";
import { formatPoint, raggedSparklines, sparklines } from "../curves/print.js";
import type { HostValues } from "../curves/views/dense.js";
import { cellAt } from "./column.js";
import type { Stored } from "./stored.js";

export const ROWS_SHOWN = 10;
const COLUMNS_SHOWN = 12;
const LONGEST_TEXT = 32;

/** `valuesOf` gives at least the first `rows` curves of a column, or nothing if they are on a device. */
export function describeTable(
  columns: ReadonlyMap<string, Stored>,
  length: number,
  { rows = ROWS_SHOWN, digits }: { rows?: number; digits?: number },
  valuesOf: (x: Curves) => HostValues | undefined,
): string {
  const count = Math.min(length, rows);
  // Curve columns are what a reader looks for, so scalars give way first.
  const shown = [...columns].filter(([, column], j) => j < COLUMNS_SHOWN || column instanceof Curves);
  const cells = shown.map(([, column]) => firstCells(column, count, valuesOf));
  const body = Array.from({ length: count }, (_, row) => cells.map((column) => column[row]));
  const lines = [`${plural(length, "row")}, ${plural(columns.size, "column")}`];
  const header = shown.map(([name, column]) => (column instanceof Curves ? `${name} ${extent(column)}` : name));
  if (shown.length > 0) lines.push(formatTable(header, body, digits));
  const hidden = [plural(length - count, "more row"), plural(columns.size - shown.length, "more column")];
  const rest = hidden.filter((text) => !text.startsWith("0 "));
  if (rest.length > 0) lines.push(`… and ${rest.join(", ")}`);
  return lines.join("\n");
}

function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function extent(x: Curves): string {
  if (x.channelNames.length > 0) return `{${x.channelNames.join(", ")}}`;
  return `[${x.domain.map((point) => formatPoint(point, x.gridType)).join(", ")}]`;
}

function firstCells(column: Stored, count: number, valuesOf: (x: Curves) => HostValues | undefined): Cell[] {
  if (column instanceof Curves) {
    if (column.ragged) return raggedSparklines(column.layout, column.ragged, count);
    if (column.channelNames.length > 0) return Array<Cell>(count).fill(`${column.channelNames.length} channels`);
    const m = column.points.length;
    const values = valuesOf(column);
    return values ? sparklines(values.subarray(0, count * m), m) : Array<Cell>(count).fill("(await .format())");
  }
  return Array.from({ length: count }, (_, row) => {
    const cell = cellAt(column, row);
    if (cell instanceof Date) return formatPoint(cell.getTime(), "date");
    return typeof cell === "string" && cell.length > LONGEST_TEXT ? `${cell.slice(0, LONGEST_TEXT - 1)}…` : cell;
  });
}
