import * as Plot from "@observablehq/plot";
import type { RunOptions } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { figure, type FigureOptions } from "../figure/figure.js";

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

/** Pixels between ticks. Panels are narrow, and would otherwise be left with one. */
const TICK_SPACING = { x: 60, y: 45, inPanels: 40 };
const TEXTS = ["title", "subtitle", "caption", "xLabel", "yLabel"] as const;
export const CHART_OPTIONS = [...TEXTS, "width", "height", "plot"] as const;

/** The options of a one-call plot, read before the work starts. */
export class Chart {
  readonly width: number;
  readonly #height?: number;
  readonly #texts: Partial<Record<(typeof TEXTS)[number], string>>;
  readonly #overrides: Plot.PlotOptions;

  constructor(read: OptionReader<(typeof CHART_OPTIONS)[number]>, defaultWidth = 640) {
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
    const { title, subtitle = defaults.subtitle, caption = defaults.caption, xLabel, yLabel } = this.#texts;
    const overrides = this.#overrides;
    const axis = (name: "x" | "y", label?: string): Plot.ScaleOptions => {
      const options = { label: null, ...defaults[name], ...(label !== undefined && { label }), ...overrides[name] };
      const exact = overrides[name]?.domain && !overrides[name].nice;
      return {
        labelAnchor: "center",
        labelArrow: "none",
        tickSize: 4,
        tickSpacing: TICK_SPACING[name === "x" && defaults.fx ? "inPanels" : name],
        ...options,
        ...(exact && { nice: false }),
      };
    };
    const [x, y] = [axis("x", xLabel), axis("y", yLabel)];
    return figure({
      marginTop: 12,
      marginBottom: x.label ? 42 : 26,
      ...defaults,
      ...overrides,
      ...{ title, subtitle, caption, x, y, width: this.width },
      ariaLabel: title ?? defaults.ariaLabel,
      height: this.#height ?? defaults.height ?? this.panelHeight,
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
