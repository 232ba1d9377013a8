import * as Plot from "@observablehq/plot";
import { runJob } from "../../core/job.js";
import { cover, curveMark, tracer } from "./curve-mark.js";
import { dotsPath, linePath } from "./path.js";
import { type PlotData, readSource } from "./sample.js";
import { type CurveOption, lineLook, plotOptions, readStyle, STYLE_OPTIONS, type StyleOptions } from "./style.js";
import { onGrid, readPoints, type Values } from "./values.js";

/** Whether a line stops at missing points or runs straight across them. */
export type GapRule = "break" | "bridge";

export const GAP_RULES = ["break", "bridge"] as const;

/** Options of `spaghetti`. */
export interface SpaghettiOptions extends StyleOptions, CurveOption {
  /** Default `"break"`; a point between two gaps is then a dot. */
  gaps?: GapRule;
}

/** Options of `meatballs`. */
export interface MeatballsOptions extends Omit<StyleOptions, "fill" | "fillOpacity">, CurveOption {
  /** Whether lines join the points. Default true. */
  lines?: boolean;
  /** Default `"bridge"`, as the points show what was observed. */
  gaps?: GapRule;
  /** The radius of a point in pixels. Default 2.5, and less for many points. */
  r?: number;
}

/**
 * A mark with one line a curve.
 *
 * @example
 * ```ts
 * figure({ marks: [await spaghetti(weather, { curve: "temp", stroke: "region" })] });
 * ```
 */
export function spaghetti(data: PlotData, options?: SpaghettiOptions): Promise<Plot.CompoundMark> {
  return runJob("spaghetti", options, ["curve", "gaps", ...STYLE_OPTIONS], async (job, read) => {
    const { sample, x } = readSource(read, data);
    const style = plotOptions(readStyle(read, sample));
    const bridge = read.choice("gaps", GAP_RULES) === "bridge";
    return Plot.marks(linesMark(sample.rows, await readPoints(job, await onGrid(job, read, x)), style, bridge));
  });
}

/** A mark with a dot at each observed point, and by default a line through each curve's dots. */
export function meatballs(data: PlotData, options?: MeatballsOptions): Promise<Plot.CompoundMark> {
  const names = STYLE_OPTIONS.filter((name) => !name.startsWith("fill"));
  return runJob("meatballs", options, ["curve", "gaps", "lines", "r", ...names], async (job, read) => {
    const { sample, x } = readSource(read, data);
    const style = plotOptions(readStyle(read, sample));
    const bridge = read.choice("gaps", GAP_RULES) !== "break";
    const [lines = true, r] = [read.boolean("lines"), read.number("r", { above: 0 })];
    const values = await readPoints(job, await onGrid(job, read, x));
    return Plot.marks(
      lines ? linesMark(sample.rows, values, style, bridge) : null,
      dotsMark(sample.rows, values, style, r),
    );
  });
}

export function linesMark(
  rows: readonly unknown[],
  values: Values,
  style: Plot.MarkOptions,
  bridge = false,
  turned = false,
): Plot.Markish {
  const options = { stroke: "currentColor", ...lineLook(values.length), ...style, channels: cover([values], turned) };
  return curveMark(rows, "curves", options, (pixels) => {
    const trace = tracer(values, pixels, turned);
    return (row) => linePath(trace(row), bridge);
  });
}

export function dotsMark(rows: readonly unknown[], values: Values, style: Plot.MarkOptions, r?: number): Plot.Markish {
  let count = 0;
  for (let at = 0; at < values.data.length; at++) if (!Number.isNaN(values.data[at])) count++;
  const radius = r ?? Math.max(1, Math.min(2.5, Math.round(110 / count ** 0.25) / 10));
  const strokeOpacity = Math.min(1, 1.5 * lineLook(values.length).strokeOpacity);
  const dots = { strokeWidth: 2 * radius, strokeDasharray: undefined, channels: cover([values]) };
  return curveMark(rows, "points", { strokeOpacity, ...style, ...dots }, (pixels) => {
    const trace = tracer(values, pixels);
    return (row) => dotsPath(trace(row));
  });
}
