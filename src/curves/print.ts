import { escapeControls } from "../core/options.js";
import { formatNumber, formatTable } from "../core/text-table.js";
import type { CurveLayout } from "./layout.js";
import type { Mask } from "./mask.js";
import type { RaggedRows } from "./stores/store.js";
import type { HostValues } from "./views/dense.js";

const BARS = "▁▂▃▄▅▆▇█";
const BAR_COUNT = 24;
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
export function sparklines(values: HostValues, columns: number, width = BAR_COUNT): string[] {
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

/** The first ragged curves, with their values sorted into even steps of the domain. */
export function raggedSparklines(
  { points, domain }: CurveLayout,
  { starts, columns, values }: RaggedRows,
  count: number,
): string[] {
  const bars = new Float64Array(count * BAR_COUNT).fill(NaN);
  for (let i = 0; i < count; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const share = (points[columns[k]] - domain[0]) / (domain[1] - domain[0]);
      bars[i * BAR_COUNT + Math.min(BAR_COUNT - 1, Math.floor(BAR_COUNT * share))] = values[k];
    }
  }
  return sparklines(bars, BAR_COUNT);
}

export function describeRagged(layout: CurveLayout, rows: RaggedRows): string {
  const n = rows.starts.length - 1;
  const title = `${n} ${n === 1 ? "curve" : "curves"} with ${rows.values.length} values at their own points in ${formatRange(layout.domain, layout.gridType)}`;
  return withSparklines(title, layout, n, raggedSparklines(layout, rows, Math.min(n, CURVES_SHOWN)));
}

export function describeChannels(n: number, channels: ReadonlyMap<string, unknown>): string {
  const parts = [...channels].map(([name, channel]) => `${escapeControls(name)}: ${String(channel)}`);
  return [`${n} ${n === 1 ? "individual" : "individuals"} with ${channels.size} channels`, ...parts].join("\n");
}

function withSparklines(title: string, { ids }: CurveLayout, n: number, lines: string[]): string {
  const table =
    lines.length > 0
      ? [
          formatTable(
            ["id", "curve"],
            lines.map((line, i) => [ids?.[i] ?? i, line]),
            15,
          ),
        ]
      : [];
  return [title, ...table, ...(n > lines.length ? [`… and ${n - lines.length} more`] : [])].join("\n");
}

/** `head` holds at least the first curves' values, or is absent if they are on a device. */
export function describeCurves(layout: CurveLayout, n: number, mask: Mask | null, head?: HostValues): string {
  const m = layout.points.length;
  const missing = mask ? n * m - mask.counts.reduce((sum, count) => sum + count, 0) : 0;
  const title = `${n} ${n === 1 ? "curve" : "curves"} on ${m} ${m === 1 ? "point" : "points"} in ${formatRange(layout.domain, layout.gridType)}`;
  const heading = missing > 0 ? `${title}, ${missing} of ${n * m} values missing` : title;
  if (!head) return `${heading}\n(await .format() draws them)`;
  return withSparklines(heading, layout, n, sparklines(head.subarray(0, Math.min(n, CURVES_SHOWN) * m), m));
}
