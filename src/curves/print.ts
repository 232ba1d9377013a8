import { formatNumber, formatTable } from "../core/text-table.js";
import type { CurveLayout } from "./layout.js";
import type { Mask } from "./mask.js";
import type { HostValues } from "./views/dense.js";

const BARS = "▁▂▃▄▅▆▇█";
export const CURVES_SHOWN = 10;

export function formatPoint(point: number, gridType: CurveLayout["gridType"], digits = 7): string {
  const date = new Date(gridType === "date" ? point : NaN);
  return Number.isNaN(date.getTime()) ? formatNumber(point, digits) : date.toISOString().replace("T00:00:00.000Z", "");
}

/** A narrow interval far from zero, as of Julian dates, gets the digits that tell its ends apart. */
export function formatRange([left, right]: readonly [number, number], gridType: CurveLayout["gridType"]): string {
  const shared = left < right ? Math.ceil(Math.log10(Math.max(-left, right) / (right - left))) : 0;
  const digits = Math.max(7, Math.min(17, shared + 3));
  return `[${formatPoint(left, gridType, digits)}, ${formatPoint(right, gridType, digits)}]`;
}

/** One sparkline a row of `values`, all on one vertical scale. A bar is the mean of its points; a dot is a gap. */
export function sparklines(values: HostValues, columns: number, width = 24): string[] {
  const bars = Math.min(width, columns);
  const means = Array.from({ length: (values.length / columns) * bars }, (_, bar) => {
    const edge = (index: number): number => Math.floor((index * columns) / bars);
    const observed = Array.from(values.subarray(edge(bar), edge(bar + 1))).filter((value) => !Number.isNaN(value));
    return observed.reduce((sum, value) => sum + value, 0) / observed.length;
  });
  const low = means.reduce((least, mean) => (mean < least ? mean : least), Infinity);
  const high = means.reduce((most, mean) => (mean > most ? mean : most), -Infinity);
  const glyphs = means.map((mean) =>
    Number.isNaN(mean) ? "·" : BARS[high > low ? Math.round(((mean - low) / (high - low)) * (BARS.length - 1)) : 3],
  );
  return Array.from({ length: means.length / bars }, (_, i) => glyphs.slice(i * bars, (i + 1) * bars).join(""));
}

/** `head` holds at least the first curves' values, or is absent if they are on a device. */
export function describeCurves(layout: CurveLayout, n: number, mask: Mask | null, head?: HostValues): string {
  const m = layout.points.length;
  const missing = mask ? n * m - mask.counts.reduce((sum, count) => sum + count, 0) : 0;
  const title = `${n} ${n === 1 ? "curve" : "curves"} on ${m} ${m === 1 ? "point" : "points"} in ${formatRange(layout.domain, layout.gridType)}`;
  const lines = [missing > 0 ? `${title}, ${missing} of ${n * m} values missing` : title];
  if (!head) return `${lines[0]}\n(await .format() draws them)`;
  const shown = Math.min(n, CURVES_SHOWN);
  const rows = sparklines(head.subarray(0, shown * m), m).map((line, i) => [layout.ids?.[i] ?? i, line]);
  if (shown > 0) lines.push(formatTable(["id", "curve"], rows, 15));
  if (n > shown) lines.push(`… and ${n - shown} more`);
  return lines.join("\n");
}
