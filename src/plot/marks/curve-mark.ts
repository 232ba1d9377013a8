import * as Plot from "@observablehq/plot";
import { whenFinal } from "../figure/deferred.js";
import type { Trace } from "./path.js";
import { extents, type Values } from "./values.js";

/** How values become pixels in one facet. */
interface Pixels {
  x: (value: number) => number;
  y: (value: number) => number;
}

/** Path data for the curve in a row. */
type Draw = (row: number) => string;

/** Scales as Plot applies them to a channel: after their `transform` or `percent` option. */
export function scaleOf<T = number>(scales: Plot.ScaleFunctions, name: Plot.ScaleName): (value: number) => T {
  const scale = (scales[name] ?? Number) as (value: number) => T;
  const { transform, percent } = scales.scales[name] ?? {};
  if (transform) return (value) => scale(transform(value) as number);
  return percent ? (value) => scale(100 * value) : scale;
}

/** Channels that stretch a scale over all the values without listing them. */
export function reach(
  scale: Plot.ScaleName,
  ranges: readonly unknown[][],
  label?: string,
): Record<string, Plot.Channel> {
  return Object.fromEntries(ranges.map((value, i) => [`${scale}Reach${i}`, { value, scale, label, filter: null }]));
}

/** The ends of the grid, once a curve. */
function gridReach({ grid, dates, length }: Values): unknown[][] {
  return [grid[0], grid[grid.length - 1]].map((end) => new Array<unknown>(length).fill(dates ? new Date(end) : end));
}

/**
 * A mark with one datum and one path a curve. Plot's link mark makes the paths and gives them their colours, titles
 * and facets; only their geometry is replaced. A datum for each point, as Plot's line takes, is many times slower.
 */
export function curveMark(
  rows: readonly unknown[],
  name: string,
  options: Plot.LinkOptions,
  drawer: (pixels: Pixels, index: number[], values: Plot.ChannelValues, frame: Plot.Dimensions) => Draw,
): Plot.Markish {
  const origin = { value: rows.map(() => 0), scale: null };
  return Plot.link(rows, {
    x1: origin,
    y1: origin,
    curve: "linear",
    strokeLinecap: "round",
    strokeLinejoin: "round",
    ...options,
    render(index, scales, values, dimensions, context, next) {
      const group = next?.(index, scales, values, dimensions, context) ?? null;
      const draw = drawer({ x: scaleOf(scales, "x"), y: scaleOf(scales, "y") }, index, values, dimensions);
      group?.setAttribute("aria-label", name);
      whenFinal(context.ownerSVGElement, () =>
        group?.querySelectorAll("path").forEach((path, k) => path.setAttribute("d", draw(index[k]))),
      );
      return group;
    },
  });
}

/** Gives the pixels of any curve of the sample. Each trace overwrites the one before. */
export function tracer({ grid, data, points }: Values, { x, y }: Pixels, turned = false): (row: number) => Trace {
  const [toAlong, toAcross] = turned ? [y, x] : [x, y];
  const trace = { along: grid.map((point) => toAlong(point)), across: new Float64Array(grid.length), turned };
  return (row) => {
    const start = row * grid.length;
    for (let j = 0; j < grid.length; j++) {
      const value = data[start + j];
      if (points) trace.along[j] = toAlong(points[start + j]);
      trace.across[j] = Number.isNaN(value) ? NaN : toAcross(value);
    }
    return trace;
  };
}

/** The channels that make the position scales cover these samples of one grid. */
export function cover(samples: readonly Values[], turned = false): Record<string, Plot.Channel> {
  const [along, across] = turned ? (["y", "x"] as const) : (["x", "y"] as const);
  return { ...reach(along, gridReach(samples[0])), ...reach(across, samples.flatMap(extents)) };
}
