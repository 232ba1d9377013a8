import * as Plot from "@observablehq/plot";
import { max, min } from "d3-array";
import { runJob } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { labelText, shorten } from "../figure/text.js";
import { curveMark, tracer } from "./curve-mark.js";
import { dodge, type Positions } from "./dodge.js";
import { linePath } from "./path.js";
import { type Column, type PerCurve, type PlotData, readSource, type Sample } from "./sample.js";
import { GAP_RULES, type GapRule } from "./spaghetti.js";
import { channel, type CurveOption, plotOptions, readStyle, STYLE_OPTIONS, type StyleOptions } from "./style.js";
import { extents, onGrid, readValues, type Values } from "./values.js";

/** Where glyphs go and how they look. */
export interface GlyphOptions {
  /** The horizontal position of each glyph's centre; longitude under a projection. */
  x: PerCurve;
  /** The vertical position of each glyph's centre; latitude under a projection. */
  y: PerCurve;
  /** The width and height of a glyph in pixels. Default `[36, 24]`. */
  size?: readonly [number, number];
  /** Whether a box frames each glyph. Default true. */
  boxes?: boolean;
  /** Lines across each glyph: `true` (default) for a cross through its centre, or the curve values to mark. */
  referenceLines?: boolean | readonly number[];
  /** Whether all glyphs have one range of values (default), or each curve fills its own. */
  sharedRange?: boolean;
  /** A name to write under each glyph. */
  label?: PerCurve;
  /** Moves overlapping glyphs apart, with a line to the true position. Default false for the mark. */
  dodge?: boolean;
}

/** Options of `capellini`. */
export interface CapelliniOptions extends GlyphOptions, Omit<StyleOptions, "fill" | "fillOpacity">, CurveOption {
  /** Default `"break"`. */
  gaps?: GapRule;
}

export const GLYPH_OPTIONS = ["x", "y", "size", "boxes", "referenceLines", "sharedRange", "label", "dodge"] as const;

interface Glyphs extends Required<Omit<GlyphOptions, "x" | "y" | "label">> {
  x: Column;
  y: Column;
  label?: Column;
}

/** Path data for a part of a row's glyph, from its centre and its true position in pixels. */
type Shape = (row: number, x: number, y: number, position: [number, number]) => string;

/** The share of a glyph's height that the curve may fill. */
const FILLED = 0.88;
const LABEL = { size: 9, width: 54 };

/**
 * A mark that draws each curve as a small glyph at a position, as on a map.
 *
 * @example
 * ```ts
 * await capellini(weather, { curve: "temp", x: "lon", y: "lat", stroke: "region", referenceLines: [0] });
 * ```
 */
export function capellini(data: PlotData, options: CapelliniOptions): Promise<Plot.CompoundMark> {
  const names = STYLE_OPTIONS.filter((name) => !name.startsWith("fill"));
  return runJob("capellini", options, ["curve", "gaps", ...GLYPH_OPTIONS, ...names], async (job, read) => {
    const { sample, x } = readSource(read, data);
    const [glyphs, style] = [readGlyphs(read, sample), plotOptions(readStyle(read, sample))];
    const bridge = read.choice("gaps", GAP_RULES) === "bridge";
    return glyphMarks(sample.rows, await readValues(job, await onGrid(job, read, x)), glyphs, style, bridge);
  });
}

export function readGlyphs(read: OptionReader<(typeof GLYPH_OPTIONS)[number]>, sample: Sample): Glyphs {
  const position = (name: "x" | "y"): Column => {
    const column = sample.column(name, read.raw(name));
    if (column) return column;
    throw read.invalid(name, "a column's name or one position a curve");
  };
  const isNumbers = (value: unknown): value is number[] => Array.isArray(value) && value.every(Number.isFinite);
  const isSize = (value: unknown): boolean => isNumbers(value) && value.length === 2 && value.every((side) => side > 0);
  const isLines = (value: unknown): boolean => typeof value === "boolean" || isNumbers(value);
  return {
    x: position("x"),
    y: position("y"),
    size: read.check<[number, number]>("size", "a width and a height in pixels", isSize) ?? [36, 24],
    boxes: read.boolean("boxes") ?? true,
    referenceLines:
      read.check<boolean | number[]>("referenceLines", "true, false or a list of values", isLines) ?? true,
    label: sample.column("label", read.raw("label")),
    dodge: read.boolean("dodge") ?? false,
    sharedRange: read.boolean("sharedRange") ?? true,
  };
}

export function glyphMarks(
  rows: readonly unknown[],
  values: Values,
  glyphs: Glyphs,
  style: Plot.MarkOptions,
  bridge: boolean,
): Plot.CompoundMark {
  const { fx, fy, facet, clip, title } = style;
  const centresOf = centring(glyphs);
  const layer = (name: string, look: Plot.MarkOptions, shape: Shape): Plot.Markish => {
    const options = { fx, fy, facet, clip, ...look, x1: channel(glyphs.x), y1: channel(glyphs.y) };
    return curveMark(rows, name, options, (_pixels, index, { x1, y1 }, frame) => {
      const given = { xs: x1, ys: y1 } as Positions;
      const { xs, ys } = centresOf(index, given, frame);
      return (row) => shape(row, xs[row], ys[row], [given.xs[row], given.ys[row]]);
    });
  };
  const labels = Plot.text(rows, {
    ...{ fx, fy, facet, clip, x: channel(glyphs.x), y: channel(glyphs.y) },
    text: glyphs.label?.values.map((name) => shorten(labelText(name), footprint(glyphs)[0] - 2, LABEL.size)),
    ...{ dy: glyphs.size[1] / 2 + 6, fontSize: LABEL.size, fill: "currentColor", stroke: "#fff", strokeWidth: 2 },
    render(index, scales, scaled, frame, context, next) {
      const { xs, ys } = centresOf(index, { xs: scaled.x, ys: scaled.y } as Positions, frame);
      return next?.(index, scales, Object.assign({}, scaled, { x: xs, y: ys }), frame, context) ?? null;
    },
  });
  const { leader, box, guides, line } = shapesOf(values, glyphs, bridge);
  const boxLook = { fill: "none", pointerEvents: "all", stroke: "#b6bec8", strokeWidth: 0.7, title };
  return Plot.marks(
    glyphs.dodge ? layer("leaders", { stroke: "#8c959f", strokeWidth: 0.7 }, leader) : null,
    glyphs.boxes ? layer("glyph boxes", boxLook, box) : null,
    glyphs.referenceLines ? layer("reference lines", { stroke: "#c9d0d8", strokeWidth: 0.6 }, guides) : null,
    layer("glyphs", { strokeWidth: 1.2, ...style }, line),
    glyphs.label ? labels : null,
  );
}

/** The room that a glyph takes with its label and a little air. */
export function footprint({ size: [width, height], label }: Glyphs): [number, number] {
  return label ? [Math.max(width + 3, LABEL.width), height + LABEL.size + 5] : [width + 3, height + 3];
}

/** Where the glyphs of a facet are drawn: on whole pixels, which keeps the boxes sharp. */
function centring(glyphs: Glyphs): (index: number[], given: Positions, frame: Plot.Dimensions) => Positions {
  return (index, given, frame) => {
    // A label hangs below its glyph.
    const inner = { ...frame, marginBottom: frame.marginBottom + (glyphs.label ? LABEL.size : 0) };
    const { xs, ys } = glyphs.dodge ? dodge(index, given, footprint(glyphs), inner) : given;
    return { xs: Array.from(xs, Math.round), ys: Array.from(ys, Math.round) };
  };
}

function shapesOf(
  values: Values,
  glyphs: Glyphs,
  bridge: boolean,
): Record<"leader" | "box" | "guides" | "line", Shape> {
  const { referenceLines } = glyphs;
  const [width, height] = glyphs.size;
  const [first, last] = [values.grid[0], values.grid[values.grid.length - 1]];
  const rise = riser(values, glyphs);
  return {
    leader(_row, x, y, [trueX, trueY]) {
      const covered = Math.abs(x - trueX) < width / 2 && Math.abs(y - trueY) < height / 2;
      return covered ? "" : `M${x} ${y}L${trueX.toFixed(1)} ${trueY.toFixed(1)}m-.7-.7h1.4v1.4h-1.4Z`;
    },
    box: (_row, x, y) => `M${x - width / 2} ${y - height / 2}h${width}v${height}h${-width}Z`,
    guides(row, x, y) {
      if (typeof referenceLines === "boolean")
        return `M${x - width / 2} ${y}h${width}M${x} ${y - height / 2}v${height}`;
      const inside = referenceLines.map((value) => rise(row, value)).filter((up) => Math.abs(up) <= height / 2);
      return inside.map((up) => `M${x - width / 2} ${(y - up).toFixed(1)}h${width}`).join("");
    },
    line(row, x, y) {
      const pixels = {
        x: (point: number) => x + (last > first ? width * ((point - first) / (last - first) - 0.5) : 0),
        y: (value: number) => y - rise(row, value),
      };
      return linePath(tracer(values, pixels)(row), bridge);
    },
  };
}

/** Pixels from the centre of a row's glyph up to a value. */
function riser(values: Values, { size, sharedRange }: Glyphs): (row: number, value: number) => number {
  const [lows, highs] = extents(values);
  if (sharedRange) {
    lows.fill(min(lows) ?? NaN);
    highs.fill(max(highs) ?? NaN);
  }
  return (row, value) => {
    if (highs[row] === lows[row]) return value === lows[row] ? 0 : Infinity;
    return FILLED * size[1] * ((value - lows[row]) / (highs[row] - lows[row]) - 0.5);
  };
}
