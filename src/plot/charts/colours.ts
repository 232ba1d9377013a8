import type * as Plot from "@observablehq/plot";
import { extent, rollup } from "d3-array";
import { isMissing, labelText, MISSING } from "../figure/text.js";
import { GREY, PALETTE, RAMP } from "../figure/theme.js";
import { compare } from "../marks/arrange.js";
import { sortKeys, type Column } from "../marks/sample.js";
import { lineLook, type Style } from "../marks/style.js";

/** A column as the colour scale sees it, with the options of that scale. */
interface Colouring {
  column?: Column;
  scale?: Plot.ScaleOptions;
}

/** The distinct values of a column as text, in the order of its levels, or else in their natural order. */
export function categoriesOf(column: Column): string[] {
  const keys = sortKeys(column);
  const distinct = new Map(column.values.map((value, row) => [value, keys[row]]));
  return [...new Set([...distinct].sort(([, a], [, b]) => compare(a, b)).map(([value]) => labelText(value)))];
}

/** One colour a distinct value; grey for the missing ones. */
export function byCategory(column: Column | undefined): Colouring {
  if (!column) return {};
  const domain = categoriesOf(column);
  const colours: Plot.ScaleOptions =
    domain.length > PALETTE.length
      ? { scheme: "turbo" }
      : { range: domain.map((level, k) => (level === MISSING ? GREY : PALETTE[k])) };
  return {
    column: { ...column, values: column.values.map(labelText) },
    scale: { type: "ordinal", domain, label: column.name, ...colours },
  };
}

/** A ramp for numbers or dates with more distinct values than the palette has colours; otherwise categories. */
export function byValue(column: Column | undefined): Colouring {
  const present = column?.values.filter((value) => !isMissing(value)) ?? [];
  const dates = present.every((value) => value instanceof Date);
  const measured = dates || present.every((value) => typeof value === "number");
  if (!column || !measured || new Set(present.map(Number)).size <= PALETTE.length) return byCategory(column);
  return {
    column: { ...column, values: column.values.map((value) => (isMissing(value) ? undefined : value)) },
    scale: { type: dates ? "utc" : "linear", ...RAMP, label: column.name },
  };
}

/** Options that keep large groups from burying small ones: these are drawn later, and their lines stronger. */
export function smallGroupsOnTop({ column, scale }: Colouring): Pick<Plot.MarkOptions, "sort" | "strokeOpacity"> {
  if (!column || scale?.type !== "ordinal") return {};
  const { values } = column;
  const counts = rollup(
    values,
    (members) => members.length,
    (value) => value,
  );
  const sizes = values.map((value) => counts.get(value) as number);
  const sort = sizes.map((size) => -size);
  const [least = 0, most = 0] = extent(counts.values());
  if (most < 2 * least) return { sort };
  return { sort, strokeOpacity: sizes.map((size) => lineLook(values.length * (size / most) ** 0.7).strokeOpacity) };
}

/** The style of curves in these colours and panels. */
export function paint({ column }: Colouring, panels?: Pick<Style, "columns">): Style {
  return { constants: column ? {} : { stroke: PALETTE[0] }, columns: { ...panels?.columns, stroke: column } };
}
