import { max, range } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { readOptions, show } from "../../core/options.js";
import { append, SVG_NAMESPACE } from "./elements.js";
import { PADDING, withSurround, type FigureOptions } from "./figure.js";

/** Options of `sideBySide`. */
export interface SideBySideOptions extends Pick<FigureOptions, "title" | "subtitle" | "caption"> {
  /** How many plots stand in a row. Default: all. */
  columns?: number;
}

/**
 * Several finished plots as one SVG element, each with its own scales and size.
 *
 * @example
 * ```ts
 * const both = sideBySide([await plotCurves(x, { width: 320 }), await plotFpca(pca, { width: 320, kind: "scores" })]);
 * ```
 */
export function sideBySide(plots: readonly SVGSVGElement[], options?: SideBySideOptions): SVGSVGElement {
  const read = readOptions("sideBySide", options, ["columns", "title", "subtitle", "caption"]);
  const given: unknown[] = Array.isArray(plots) && plots.length > 0 ? plots : [undefined];
  const wrong = given.findIndex((plot) => (plot as Partial<Element> | undefined)?.localName !== "svg");
  if (wrong >= 0) {
    const problem = `plots[${wrong}] must be the SVG element of a plot, got ${show(given[wrong])}; await each plot`;
    throw new TensorFdaError("INVALID_INPUT", "sideBySide", problem);
  }
  const columns = read.integer("columns", { min: 1 }) ?? plots.length;
  const sizeOf = (plot: Element, side: "width" | "height"): number => Number(plot.getAttribute(side));
  const svg = plots[0].ownerDocument.createElementNS(SVG_NAMESPACE, "svg");
  let [width, top] = [0, 0];
  for (const first of range(0, plots.length, columns)) {
    const row = plots.slice(first, first + columns);
    const height = max(row, (plot) => sizeOf(plot, "height")) ?? 0;
    let left = 0;
    for (const plot of row) {
      // Their axes line up along the bottom, whatever headings and legends they have.
      const place = `translate(${left - PADDING},${top + height - sizeOf(plot, "height")})`;
      append(svg, "g", { transform: place }).appendChild(plot.cloneNode(true));
      left += sizeOf(plot, "width");
    }
    [width, top] = [Math.max(width, left), top + height];
  }
  const [title, subtitle, caption] = [read.string("title"), read.string("subtitle"), read.string("caption")];
  return withSurround(svg, { title, subtitle, caption }, { width, height: top });
}
