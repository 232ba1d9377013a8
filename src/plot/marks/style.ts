import type * as Plot from "@observablehq/plot";
import { color } from "d3-color";
import type { RunOptions } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import type { GridRule } from "../../curves/grid-rule.js";
import { declareOrder } from "../figure/ordered-scales.js";
import type { Column, PerCurve, Sample } from "./sample.js";

/** Options of every mark. */
export interface MarkOptions extends RunOptions, Pick<Plot.MarkOptions, "clip" | "className" | "ariaDescription"> {
  /** Where to evaluate the curves, by their own rule of interpolation; as in `interpolate`. Default: as observed. */
  grid?: GridRule;
  /** Puts the curves into facets side by side. */
  fx?: PerCurve;
  /** Puts the curves into facets one above the other. */
  fy?: PerCurve;
}

/** The look of a mark's lines and areas. These mean what they mean in Observable Plot, with one value a curve. */
export interface StyleOptions
  extends MarkOptions, Pick<Plot.MarkOptions, "strokeDasharray" | "mixBlendMode" | "facet"> {
  /** A CSS colour, or values for the colour scale. */
  stroke?: PerCurve;
  /** A CSS colour, or values for the colour scale. */
  fill?: PerCurve;
  /** In pixels. */
  strokeWidth?: number | PerCurve<number>;
  /** From 0 to 1. By default lines get fainter as there are more of them. */
  strokeOpacity?: number | PerCurve<number>;
  /** From 0 to 1. */
  fillOpacity?: number | PerCurve<number>;
  /** The tooltip of each curve. */
  title?: PerCurve;
}

/** Picks the curves of a table. */
export interface CurveOption {
  /** The curve column, if the data is a table. Default: its only one. */
  curve?: string;
}

const COLOURS = ["stroke", "fill"] as const;
const NUMBERS = ["strokeWidth", "strokeOpacity", "fillOpacity"] as const;
const CHANNELS = ["fx", "fy", "title", ...COLOURS, ...NUMBERS] as const;
const CONSTANTS = ["clip", "className", "ariaDescription", "strokeDasharray", "mixBlendMode", "facet"] as const;

export const MARK_OPTIONS = ["grid", "fx", "fy", "clip", "className", "ariaDescription"] as const;
export const STYLE_OPTIONS = ["grid", ...CHANNELS, ...CONSTANTS] as const;

/** The style options, read: what is the same for all curves, and what varies. */
export interface Style {
  constants: Plot.MarkOptions;
  columns: Partial<Record<(typeof CHANNELS)[number], Column>>;
}

function isColour(text: string): boolean {
  return color(text) !== null || /^(none|currentcolor|[a-z-]+\(.*\))$/i.test(text);
}

/** Reads those of the style options that the caller accepts. */
export function readStyle<Name extends string>(reader: OptionReader<Name>, sample: Sample): Style {
  const read = reader as unknown as OptionReader<(typeof STYLE_OPTIONS)[number]>;
  const constants: Record<string, unknown> = {};
  const columns: Style["columns"] = {};
  for (const name of [...CONSTANTS, ...CHANNELS]) {
    const given = read.raw(name);
    if (given === undefined) continue;
    const among = (names: readonly string[]): boolean => names.includes(name);
    const literal = among(COLOURS) && typeof given === "string" && !sample.has(given) && isColour(given);
    if (among(CONSTANTS) || literal) constants[name] = given;
    else if (among(NUMBERS) && typeof given === "number") constants[name] = read.number(name, { min: 0 });
    else columns[name as keyof typeof columns] = sample.column(name, given);
  }
  return { constants, columns };
}

/** A column as a channel of Plot, for the given rows or all. */
export function channel({ values, name, levels }: Column, rows?: readonly number[]): Plot.ChannelTransform {
  const made = { label: name, transform: () => (rows ? rows.map((row) => values[row]) : values) };
  if (levels) declareOrder(made, { levels, values });
  return made as Plot.ChannelTransform;
}

/** The style as options of a Plot mark whose data are the given rows, or all. */
export function plotOptions({ constants, columns }: Style, rows?: readonly number[]): Plot.MarkOptions {
  const options: Record<string, unknown> = { ...constants };
  for (const [name, column] of Object.entries(columns)) {
    if (!column) continue;
    // Plot would take labels such as "red" or "url(…)" for paint.
    const scaled = name === "stroke" || name === "fill";
    options[name] = scaled ? { value: channel(column, rows), scale: "color" } : channel(column, rows);
  }
  return options;
}

/** Lines get thinner and fainter as they get more, so that density shows. */
export function lineLook(count: number): { strokeWidth: number; strokeOpacity: number } {
  const rounded = (value: number): number => Number(value.toPrecision(2));
  return {
    // Browsers paint a line of at most one device pixel several times faster, and dense screens have two to a pixel.
    strokeWidth: count > 1500 ? 0.5 : rounded(Math.min(1.8, 2.6 / count ** 0.2)),
    strokeOpacity: rounded(Math.max(0.03, Math.min(1, 9 / count ** 0.5))),
  };
}
