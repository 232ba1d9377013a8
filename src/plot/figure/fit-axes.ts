import type * as Plot from "@observablehq/plot";
import { extremeFormat } from "./legend.js";
import { FONT_SIZE, shorten, widest } from "./text.js";

/** The most pixels that a tick label may take; longer ones are cut. */
export const LONGEST_TICK = 175;

export type Drawn = SVGSVGElement & Plot.Plot;

function tickLabels(svg: Element, axis: string): Element[] {
  return Array.from(svg.querySelectorAll(`[aria-label="${axis}-axis tick label"] text`));
}

const textOf = (element: Element): string => (element.firstElementChild ?? element).textContent ?? "";

/** Plot writes 1e-30 as a row of zeros. Gives the options that cure that, if this drawing needs any. */
export function fitFormats(svg: Drawn, options: Plot.PlotOptions): Plot.PlotOptions | undefined {
  const changes: Plot.PlotOptions = {};
  for (const axis of ["x", "y"] as const) {
    const tickFormat = extremeFormat(svg.scale(axis));
    if (tickFormat && options[axis]?.tickFormat === undefined) changes[axis] = { ...options[axis], tickFormat };
  }
  return Object.keys(changes).length > 0 ? changes : undefined;
}

/** Gives fewer ticks along the bottom, and more room between panels, if their labels would touch. */
export function fitSpacing(svg: Drawn, options: Plot.PlotOptions): Plot.PlotOptions | undefined {
  const { x = {} } = options;
  if (x.tickRotate || svg.scale("x")?.type !== "linear") return undefined;
  const room = widest(tickLabels(svg, "x").map(textOf)) + 5;
  const changes: Plot.ScaleOptions = {};
  // Round ticks can lie closer than asked for, by a factor of up to 1.6.
  if (x.ticks === undefined && 1.6 * room > (x.tickSpacing ?? 80)) changes.tickSpacing = 1.6 * room;
  // The last label of one panel and the first of the next may both stand on the edge.
  const { domain = [], step = 0, bandwidth = 0 } = svg.scale("fx") ?? {};
  const inset = Math.ceil((room + 4 - (step - bandwidth)) / 2);
  if ([...domain].length > 1 && inset > 0 && x.inset === undefined) changes.inset = inset;
  return Object.keys(changes).length > 0 ? { x: { ...x, ...changes } } : undefined;
}

/** Dates take two lines. Moves the axis title down for the second, and returns the pixels that this adds. */
export function makeRoomBelow(svg: Drawn): number {
  if (!tickLabels(svg, "x").some((label) => label.childElementCount > 1)) return 0;
  svg.querySelector('[aria-label="x-axis label"] text')?.setAttribute("dy", String(FONT_SIZE));
  return FONT_SIZE;
}

/** Plot's margins are fixed. Gives wider ones, if this drawing's labels need them and the caller has set none. */
export function fitMargins(
  svg: Drawn,
  options: Plot.PlotOptions,
  margins: Pick<Plot.Dimensions, "marginLeft" | "marginRight">,
): Plot.PlotOptions | undefined {
  if (options.margin !== undefined) return undefined;
  const room = (axis: string): number => {
    const labels = tickLabels(svg, axis);
    const title = svg.querySelector(`[aria-label="${axis}-axis label"] text[transform*="rotate"]`) ? 20 : 0;
    return labels.length > 0 ? Math.ceil(Math.min(LONGEST_TICK, widest(labels.map(textOf)))) + 11 + title : 0;
  };
  // The last label along the bottom may be centred on the frame's edge.
  const centred = svg.scale("x")?.type === "linear" && !options.x?.tickRotate && !options.x?.tickFormat;
  const overhang = centred ? Math.ceil(widest(tickLabels(svg, "x").map(textOf)) / 2) - 6 : 0;
  const needed = { marginLeft: room("y"), marginRight: Math.max(room("fy"), overhang) };
  const changes: Plot.PlotOptions = {};
  for (const side of ["marginLeft", "marginRight"] as const) {
    if (options[side] === undefined && needed[side] > margins[side]) changes[side] = needed[side];
  }
  return Object.keys(changes).length > 0 ? changes : undefined;
}

export function shortenTicks(svg: Drawn): void {
  const facetWidth = svg.scale("fx")?.step ?? LONGEST_TICK;
  for (const axis of ["x", "y", "fx", "fy"]) {
    for (const label of tickLabels(svg, axis)) {
      if (!label.firstElementChild)
        label.textContent = shorten(textOf(label), axis === "fx" ? facetWidth : LONGEST_TICK);
    }
  }
}
