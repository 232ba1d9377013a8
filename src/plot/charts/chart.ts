import * as Plot from "@observablehq/plot";
import type { RunOptions } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { sideBySide } from "../figure/side-by-side.js";
import { figure, type FigureOptions } from "../figure/figure.js";
import { TICK_SPACING } from "../figure/theme.js";

/** Options of every one-call plot. */
export interface ChartOptions extends RunOptions, Pick<FigureOptions, "title" | "subtitle" | "caption"> {
  /** In pixels. Default 640, or less if the plot needs less. */
  width?: number;
  /** In pixels, without the headings and the legend. Default: what suits the plot and its width. */
  height?: number;
  /** The title of the horizontal axis. */
  xLabel?: string;
  /** The title of the vertical axis. */
  yLabel?: string;
  /** Options of Observable Plot that override the defaults, such as `{ y: { type: "log" } }`. Its marks go on top. */
  plot?: Plot.PlotOptions;
}

const TEXTS = ["title", "subtitle", "caption", "xLabel", "yLabel"] as const;
export const CHART_OPTIONS = [...TEXTS, "width", "height", "plot"] as const;

/** The options of a one-call plot, read before the work starts. */
export class Chart {
  readonly width: number;
  readonly #height?: number;
  readonly #texts: Partial<Record<(typeof TEXTS)[number], string>>;
  readonly caller: string;
  #overrides: Plot.PlotOptions;

  constructor(read: OptionReader<(typeof CHART_OPTIONS)[number]>, defaultWidth = 640) {
    this.caller = read.caller;
    this.width = read.number("width", { min: 200, max: 10_000 }) ?? defaultWidth;
    this.#height = read.number("height", { min: 100, max: 100_000 });
    this.#texts = Object.fromEntries(TEXTS.map((name) => [name, read.string(name)]));
    this.#overrides = read.check("plot", "an object", (value) => value?.constructor === Object) ?? {};
  }

  /** The height of a plot of one panel. */
  get panelHeight(): number {
    return Math.round(Math.max(240, Math.min(480, 0.56 * this.width)));
  }

  draw(defaults: FigureOptions): SVGSVGElement {
    const { title, subtitle = defaults.subtitle, caption = defaults.caption } = this.#texts;
    return this.#figure(
      { ...defaults, title, subtitle, caption, ariaLabel: title ?? defaults.ariaLabel },
      this.width,
      this.#height,
    );
  }

  /** Plots with scales of their own, each under its subtitle, in so many columns. */
  drawAll(parts: readonly FigureOptions[], columns: number, defaultCaption?: string): SVGSVGElement {
    if (parts.length === 1) return this.draw({ caption: defaultCaption, ...parts[0] });
    const { title, subtitle, caption = defaultCaption } = this.#texts;
    const [width, rows] = [Math.floor(this.width / columns), Math.ceil(parts.length / columns)];
    const plots = parts.map((part) =>
      this.#figure({ height: 240, ...part }, width, this.#height && this.#height / rows),
    );
    return sideBySide(plots, { columns, title, subtitle, caption });
  }

  /** The values of a facet that the caller has listed in `plot`. Panels have numbers, so Plot never gets the list. */
  takeFacetOrder(): unknown[] | undefined {
    const scale = this.#overrides.fx?.domain ? "fx" : "fy";
    const { domain, ...rest } = this.#overrides[scale] ?? {};
    if (domain) this.#overrides = { ...this.#overrides, [scale]: rest };
    return domain && Array.from<unknown>(domain);
  }

  #figure(defaults: FigureOptions, width: number, height?: number): SVGSVGElement {
    const overrides = this.#overrides;
    const axis = (name: "x" | "y", label?: string): Plot.ScaleOptions => {
      const isNamed = label !== undefined && defaults[name]?.label !== null;
      const exact = overrides[name]?.domain && !overrides[name].nice;
      return {
        // Panels are narrow, and would otherwise be left with one tick.
        ...(name === "x" && defaults.fx && { tickSpacing: 40 }),
        ...defaults[name],
        label: (isNamed ? label : defaults[name]?.label) ?? null,
        ...overrides[name],
        ...(exact && { nice: false }),
      };
    };
    const [x, y] = [axis("x", this.#texts.xLabel), axis("y", this.#texts.yLabel)];
    const facets = (["fx", "fy"] as const)
      .filter((name) => defaults[name])
      .map((name) => [name, { ...defaults[name], ...overrides[name] }]);
    const { title, subtitle, caption, ariaLabel } = defaults;
    return figure({
      marginTop: 12,
      marginBottom: x.label ? 42 : 26,
      ...defaults,
      ...overrides,
      ...(Object.fromEntries(facets) as Plot.PlotOptions),
      ...{ title, subtitle, caption, ariaLabel, x, y, width },
      height: height ?? defaults.height ?? this.panelHeight,
      color: mergeColour(defaults.color, overrides.color),
      marks: [defaults.marks, overrides.marks],
    });
  }
}

function mergeColour(defaults?: Plot.ScaleOptions, given?: Plot.ScaleOptions): Plot.ScaleOptions | undefined {
  if (!given) return defaults;
  // In Plot a range beats a scheme, so the default range has to go.
  return { ...defaults, ...(given.scheme && { range: undefined }), ...given };
}

/** Faint rules and a line along the bottom: what lies behind the data in most plots. */
export function backdrop(ticks?: number[]): Plot.Markish {
  return [
    Plot.gridY({ ticks, tickSpacing: TICK_SPACING.y, strokeOpacity: 0.09 }),
    Plot.frame({ anchor: "bottom", strokeOpacity: 0.6 }),
  ];
}
