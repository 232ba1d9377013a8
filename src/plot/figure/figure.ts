import { plotDocument } from "#document";
import * as Plot from "@observablehq/plot";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { escapeControls, show } from "../../core/options.js";
import { deferInto } from "./deferred.js";
import { append, setAttributes } from "./elements.js";
import { fitFormats, fitMargins, fitSpacing, makeRoomBelow, shortenTicks, type Drawn } from "./fit-axes.js";
import { drawLegend, type Legend } from "./legend.js";
import { withOrderedScales } from "./ordered-scales.js";
import { FONT_FAMILY, FONT_SIZE, labelText, wrap } from "./text.js";
import { fitColours, INK, withAxisTheme } from "./theme.js";

/** The options of Observable Plot's `plot`, with plain text for the headings. */
export interface FigureOptions extends Omit<Plot.PlotOptions, "title" | "subtitle" | "caption" | "figure"> {
  /** A heading above the plot. */
  title?: string;
  /** A smaller line under the title. */
  subtitle?: string;
  /** A note under the plot. */
  caption?: string;
}

export const PADDING = 10;
const HEADINGS = {
  title: { "font-size": 16, "font-weight": "bold" },
  subtitle: { "font-size": 12.5, fill: "#57606a" },
  caption: { "font-size": 11, fill: "#57606a" },
};

/**
 * Draws marks as `Plot.plot` does, in a page or in Node, but into one self-contained SVG element: headings and the
 * colour legend are inside it, it has a white background, and margins grow to fit the tick labels. `width` is that of
 * the whole; headings and legend add to `height`.
 *
 * @example
 * ```ts
 * const plot = figure({ title: "Growth", marks: [await spaghetti(x), Plot.ruleY([0])] });
 * ```
 */
export function figure(options: FigureOptions): SVGSVGElement {
  checkOptions(options);
  const { width = 640 } = options;
  const rest = { ...options, title: undefined, subtitle: undefined, caption: undefined };
  const { svg, legend } = drawFitted(withAxisTheme(withOrderedScales({ ...rest, width: width - 2 * PADDING })));
  const height = Number(svg.getAttribute("height")) + makeRoomBelow(svg);
  return withSurround(svg, options, { width, height, legend });
}

/** Adds headings, a legend and a white background around a drawing of this height. */
export function withSurround(
  svg: SVGSVGElement,
  { title, subtitle, caption, ariaLabel }: Omit<FigureOptions, "marks">,
  { width, height, legend }: { width: number; height: number; legend?: Legend },
): SVGSVGElement {
  const inner = width - 2 * PADDING;
  const header = append(svg, "g", { "text-anchor": "start" });
  let above = addHeading(header, "subtitle", subtitle, inner, addHeading(header, "title", title, inner, 0));
  if (legend) {
    const top = above > 0 ? above + 6 : 0;
    above =
      top +
      drawLegend(append(header, "g", { "aria-label": "legend", transform: `translate(0,${top})` }), legend, inner);
  }
  header.setAttribute("transform", `translate(0,${-above})`);
  const bottom = addHeading(svg, "caption", caption, inner, caption ? height + 8 : height);

  // The plot keeps its own coordinates, so that Plot's scales and pointer interactions stay true.
  const box = { x: -PADDING, y: -above - PADDING, width, height: Math.ceil(above + bottom + 2 * PADDING) };
  svg.insertBefore(append(svg, "rect", { ...box, fill: "#fff" }), svg.firstChild);
  setAttributes(svg, { width, height: box.height, viewBox: Object.values(box).join(" "), color: INK });
  setAttributes(svg, { "font-family": FONT_FAMILY, "font-size": FONT_SIZE, role: "img" });
  setAttributes(svg, { "aria-label": labelText(ariaLabel ?? title ?? "Plot") });
  revealControls(svg);
  return svg;
}

function checkOptions(options: FigureOptions): void {
  const refuse = (problem: string): never => {
    throw new TensorFdaError("INVALID_OPTION", "figure", problem);
  };
  if (!Array.isArray(options?.marks)) refuse(`marks must be an array of marks, got ${show(options?.marks)}`);
  const pending = (options.marks as unknown[]).findIndex((mark) => mark instanceof Promise);
  if (pending >= 0) refuse(`marks[${pending}] is a promise; marks of curves are async, so await them`);
  if (options.width !== undefined && !(options.width >= 100 && Number.isFinite(options.width))) {
    refuse(`width must be at least 100 pixels, got ${show(options.width)}`);
  }
  for (const scale of ["symbol", "opacity"] as const) {
    if (options[scale]?.legend) refuse(`only a colour legend can be drawn inside the SVG; for ${scale}, use Plot.plot`);
  }
}

function drawFitted(given: Plot.PlotOptions): { svg: Drawn; legend?: Legend } {
  let options = given;
  let drawing = draw(options);
  for (const fit of [fitColours, fitFormats, fitSpacing, fitMargins]) {
    const changes = fit(drawing.svg, options, drawing.dimensions);
    if (changes) drawing = draw((options = { ...options, ...changes }));
  }
  const { svg, colourLabel: label } = drawing;
  for (const work of drawing.pending) work();
  shortenTicks(svg);
  const scale = svg.scale("color");
  const { legend = given.legend ?? true, tickFormat } = given.color ?? {};
  if (!legend || !scale?.domain) return { svg };
  return {
    svg,
    legend: {
      scale,
      label,
      symbols: svg.scale("symbol"),
      tickFormat: typeof tickFormat === "function" ? tickFormat : undefined,
    },
  };
}

interface Drawing {
  svg: Drawn;
  dimensions: Plot.Dimensions;
  colourLabel?: string;
  /** What the marks still have to draw. */
  pending: (() => void)[];
}

function draw(options: Plot.PlotOptions): Drawing {
  const drawing: Partial<Drawing> & Pick<Drawing, "pending"> = { pending: [] };
  // Plot tells its margins and its inferred labels only to marks.
  const observer = Plot.frame({
    facet: "super",
    render: (_index, scales, _values, dimensions, { ownerSVGElement }) => {
      const label = (scales.color as { label?: { toString(): string } } | undefined)?.label;
      Object.assign(drawing, { dimensions, colourLabel: label?.toString() });
      deferInto(ownerSVGElement, drawing.pending);
      return null;
    },
  });
  drawing.svg = Plot.plot({
    document: plotDocument(),
    ...options,
    legend: false,
    color: options.color && { ...options.color, legend: false },
    marks: [observer, options.marks],
  }) as Drawn;
  return drawing as Drawing;
}

/** Writes wrapped text from `top` down, and returns where it ends. */
function addHeading(parent: Element, kind: keyof typeof HEADINGS, text: unknown, width: number, top: number): number {
  if (text === undefined || text === null || text === "") return top;
  const size = HEADINGS[kind]["font-size"];
  const lines = wrap(labelText(text), width, kind === "title" ? 1.08 * size : size);
  const group = append(parent, "g", { "aria-label": kind, "text-anchor": "start", ...HEADINGS[kind] });
  lines.forEach((line, i) => append(group, "text", { y: top + size * (0.9 + 1.3 * i) }, line));
  return top + Math.ceil(1.3 * size * lines.length) + 1;
}

/** Control characters in labels are invisible at best, and reverse the text around them at worst. */
function revealControls(svg: Element): void {
  for (const element of Array.from(svg.querySelectorAll("text, tspan, title"))) {
    if (element.firstElementChild) continue;
    const text = element.textContent ?? "";
    const visible = text.split("\n").map(escapeControls).join("\n");
    if (visible !== text) element.textContent = visible;
  }
}
