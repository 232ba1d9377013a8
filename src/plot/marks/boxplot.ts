import * as Plot from "@observablehq/plot";
import { type Job, runJob } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import type { Curves } from "../../curves/curves.js";
import { type BoxplotOptions, boxplotStats } from "../../methods/summaries/boxplot-stats.js";
import { labelText } from "../figure/text.js";
import { bandMark } from "./pairs.js";
import { type Column, partition, type PerCurve, type PlotData, readSource, type Source } from "./sample.js";
import { linesMark } from "./spaghetti.js";
import { type CurveOption, plotOptions, readStyle, type Style, STYLE_OPTIONS, type StyleOptions } from "./style.js";
import { onGrid, readValues, stack, type Values } from "./values.js";
import { inParts } from "../../core/parts.js";

/** What a functional boxplot shows. `depth`, `central`, `coef` and `fence` go to `boxplotStats`. */
export interface BoxOptions extends Pick<BoxplotOptions, "depth" | "central" | "coef" | "fence"> {
  /** The direction in which values run. Default `"vertical"`; `"horizontal"` puts the argument on the y axis. */
  orientation?: "vertical" | "horizontal";
  /** Whether outlying curves are drawn, dashed. Default true. */
  outliers?: boolean;
}

/** Options of `functionalBoxplot`. */
export interface FunctionalBoxplotOptions extends BoxOptions, Omit<StyleOptions, "facet" | "title">, CurveOption {
  /** Draws one box a group. Curves that differ in `fill`, `stroke`, `fx` or `fy` also get separate boxes. */
  group?: PerCurve;
}

const STATISTICS = ["depth", "central", "coef", "fence"] as const;
export const BOX_OPTIONS = [...STATISTICS, "orientation", "outliers"] as const;

interface Box {
  /** Rows of the whole sample. */
  median: number;
  outliers: number[];
  /** The central envelope and then the whiskers, each lower before upper. */
  bounds: Values[];
}

/**
 * A mark of functional boxplots (Sun and Genton, 2011): the deepest curve, a band over the central curves, whiskers
 * around all curves that are not outliers, and the outliers.
 *
 * @example
 * ```ts
 * await functionalBoxplot(scans, { curve: "cca", fill: "case", fx: "case", central: 0.5 });
 * ```
 */
export function functionalBoxplot(data: PlotData, options?: FunctionalBoxplotOptions): Promise<Plot.CompoundMark> {
  const names = STYLE_OPTIONS.filter((name) => name !== "facet" && name !== "title");
  return runJob("functionalBoxplot", options, ["curve", "group", ...BOX_OPTIONS, ...names], async (job, read) => {
    const source = readSource(read, data);
    const group = source.sample.column("group", read.raw("group"));
    return boxplotMarks(job, read, source, readStyle(read, source.sample), { group });
  });
}

export function isTurned(read: OptionReader<"orientation">): boolean {
  return read.choice("orientation", ["vertical", "horizontal"]) === "horizontal";
}

export async function boxplotMarks(
  job: Job,
  read: OptionReader<(typeof BOX_OPTIONS)[number] | "grid">,
  source: Source,
  style: Style,
  { group, outlierStroke }: { group?: Column; outlierStroke?: string },
): Promise<Plot.CompoundMark> {
  const [turned, withOutliers = true] = [isTurned(read), read.boolean("outliers")];
  const x = await onGrid(job, read, source.x);
  const { fill, stroke, fx, fy } = style.columns;
  const statistics = Object.fromEntries(STATISTICS.map((name) => [name, read.raw(name)]));
  const groups = partition(x.length, [group, fill, stroke, fx, fy]);
  const boxes = await inParts(job, groups, (rows) => job.scope(() => boxOf(job, x, rows, statistics)));
  const medians = boxes.map(({ median }) => median);
  const outliers = withOutliers ? boxes.flatMap((box) => box.outliers) : [];
  const [low, high, ...whiskers] = [0, 1, 2, 3].map((k) => stack(boxes.map(({ bounds }) => bounds[k])));
  const { rows } = source.sample;
  const lines = (chosen: number[], values: Values, look: Plot.MarkOptions, title?: string[]): Plot.Markish => {
    const { fill, stroke = fill ?? "currentColor", ...rest } = plotOptions(style, chosen);
    return linesMark(chosen, values, { ...look, ...rest, stroke: look.stroke ?? stroke, title }, false, turned);
  };
  const curvesAt = async (chosen: number[], look: Plot.MarkOptions): Promise<Plot.Markish> => {
    if (chosen.length === 0) return null;
    const titles = chosen.map((row) => labelText(rows[row].id));
    return lines(chosen, await readValues(job, job.own(x.take(chosen))), look, titles);
  };
  const band = plotOptions(style, medians);
  const bandLook = { fillOpacity: 0.3, ...band, fill: band.fill ?? band.stroke ?? "currentColor", stroke: "none" };
  return Plot.marks(
    bandMark(medians, [low, high], bandLook, false, turned),
    whiskers.map((values) => lines(medians, values, { strokeWidth: 0.9, strokeOpacity: 0.8 })),
    await curvesAt(outliers, { stroke: outlierStroke, strokeWidth: 0.9, strokeDasharray: "3 3" }),
    await curvesAt(medians, { strokeWidth: 2, strokeOpacity: 1 }),
  );
}

async function boxOf(job: Job, x: Curves, rows: number[], options: BoxplotOptions): Promise<Box> {
  const members = job.own(x.take(rows));
  const stats = await boxplotStats(members, { ...options, ...job.nested() });
  const one = (data: number[]): Values => ({ length: 1, grid: x.points, dates: x.gridType === "date", data });
  return {
    median: rows[stats.median],
    outliers: stats.outliers.map((row) => rows[row]),
    bounds: [stats.lower, stats.upper, stats.lowerWhisker, stats.upperWhisker].map(one),
  };
}
