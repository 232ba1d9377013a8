import { escapeControls } from "./options.js";

export type Cell = string | number | boolean | null | undefined;

/** A number to `digits` significant digits, without trailing zeros; tiny and huge ones keep their exponent. */
export function formatNumber(value: number, digits = 4): string {
  if (Number.isNaN(value)) return "NA";
  if (Number.isInteger(value) && Math.abs(value) < 1e15) return String(value);
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) < 1e-4 && rounded !== 0 ? rounded.toExponential() : String(rounded);
}

/** Aligned plain text for printed results: numbers to the right, text to the left and safe for a terminal. */
export function formatTable(header: readonly string[], rows: readonly (readonly Cell[])[], digits = 4): string {
  const text = (cell: Cell): string =>
    typeof cell === "number" ? formatNumber(cell, digits) : escapeControls(String(cell ?? "NA"));
  const lines = [header, ...rows].map((row) => row.map(text));
  const columns = header.map((_, j) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[j].length), 0),
    numeric: rows.some((row) => typeof row[j] === "number"),
  }));
  const pad = (cell: string, j: number): string =>
    columns[j].numeric ? cell.padStart(columns[j].width) : cell.padEnd(columns[j].width);
  return lines.map((line) => line.map(pad).join("  ").trimEnd()).join("\n");
}
