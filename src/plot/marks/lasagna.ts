import * as Plot from "@observablehq/plot";
import { max } from "d3-array";
import { type Job, runJob } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import {
  extractFeatures,
  FEATURE_NAMES,
  type FeatureFunction,
  type FeatureName,
} from "../../methods/summaries/extract-features.js";
import { LONGEST_TICK } from "../figure/fit-axes.js";
import { labelText, shorten, widest } from "../figure/text.js";
import { arrange, type Block } from "./arrange.js";
import { reach } from "./curve-mark.js";
import { heatMark } from "./heat-mark.js";
import { type Column, partition, type PerCurve, type PlotData, readSource, type Source, sortKeys } from "./sample.js";
import { type CurveOption, MARK_OPTIONS, type MarkOptions, plotOptions, readStyle, type Style } from "./style.js";
import { extents, onGrid, readValues, type Values } from "./values.js";

/** The order and the labels of a lasagna plot's rows. */
export interface LayerOptions {
  /** Keeps the rows of a group together, and names the group at the right. */
  group?: PerCurve;
  /** Orders the rows, within each group, from the top down. */
  sort?: PerCurve;
  /** Orders the rows that `group` and `sort` leave tied, by a feature or by a function of `(grid, values)`. */
  sortByCurve?: FeatureName | FeatureFunction;
  /** Whether `sort` and `sortByCurve` descend. Default false. */
  reverse?: boolean;
  /** The label of each row; `null` for none. Default: the ids, for up to 40 curves. */
  label?: PerCurve | null;
  /** Whether lines part the groups. Default true. */
  separators?: boolean;
}

/** Options of `lasagna`. */
export interface LasagnaOptions extends LayerOptions, MarkOptions, CurveOption {}

export const LAYER_OPTIONS = ["group", "sort", "sortByCurve", "reverse", "label", "separators"] as const;
export const MOST_LABELS = 40;

interface Layers {
  /** The place of each row in its facet, from 0 at the top. */
  places: number[];
  /** From a place in a row's facet to the y scale. Every facet is filled, however few rows it has. */
  yOf: (row: number, place: number) => number;
  blocks: Block[];
  group?: Column;
  label?: Column;
  separators: boolean;
}

/**
 * A heat map with one row a curve, coloured by the plot's colour scale; gaps are left clear. Without facets, the row
 * in place `k` from the top spans y from `-k` to `-k - 1`.
 *
 * @example
 * ```ts
 * await lasagna(weather, { curve: "temp", group: "region", sortByCurve: "mean", label: "place" });
 * ```
 */
export function lasagna(data: PlotData, options?: LasagnaOptions): Promise<Plot.CompoundMark> {
  return runJob("lasagna", options, ["curve", ...LAYER_OPTIONS, ...MARK_OPTIONS], async (job, read) => {
    const source = readSource(read, data);
    return lasagnaMarks(job, read, source, readStyle(read, source.sample));
  });
}

export async function lasagnaMarks(
  job: Job,
  read: OptionReader<(typeof LAYER_OPTIONS)[number] | "grid">,
  source: Source,
  style: Style,
): Promise<Plot.CompoundMark> {
  const x = await onGrid(job, read, source.x);
  const layers = await readLayers(job, read, { ...source, x }, style);
  const { places, yOf, group, label } = layers;
  const { fx, fy } = plotOptions(style);
  const names = label?.values.map(labelText) ?? [];
  const labels = Plot.axisY(label ? places : [], {
    ...(label && { fx, fy }),
    y: (place: number, row: number) => yOf(row, place + 0.5),
    text: names,
    tickSize: 0,
    tickPadding: 6,
    facetAnchor: fx ? null : "left",
    fontSize: 10,
    label: null,
    marginLeft: label ? Math.min(LONGEST_TICK, widest(names)) + 10 : 12,
  });
  return Plot.marks(
    layersMark(source, await readValues(job, x), layers, style),
    labels,
    group && groupMarks(layers, group, style),
  );
}

async function readLayers(
  job: Job,
  read: OptionReader<(typeof LAYER_OPTIONS)[number]>,
  { sample, x }: Source,
  { columns }: Style,
): Promise<Layers> {
  const [group, sort] = [sample.column("group", read.raw("group")), sample.column("sort", read.raw("sort"))];
  const given = read.raw("label");
  const label = sample.column("label", given === undefined && sample.length <= MOST_LABELS ? "id" : given);
  const [reverse, separators = true] = [read.boolean("reverse"), read.boolean("separators")];
  const keys = sort ? [sortKeys(sort)] : [];
  const own = read.raw("sortByCurve");
  const feature = typeof own === "function" ? (own as FeatureFunction) : read.choice("sortByCurve", FEATURE_NAMES);
  if (feature)
    keys.push(...Object.values(await extractFeatures(x, { features: { sortByCurve: feature }, ...job.nested() })));

  const places = new Array<number>(sample.length);
  const sizes = new Array<number>(sample.length);
  const facets = partition(sample.length, [columns.fx, columns.fy]);
  const blocks = facets.flatMap((rows) => {
    const arranged = arrange(rows, group && sortKeys(group), keys, reverse ? -1 : 1);
    arranged.order.forEach((row, place) => ([places[row], sizes[row]] = [place, rows.length]));
    return arranged.blocks;
  });
  const largest = max(facets, (rows) => rows.length) ?? 1;
  return { places, yOf: (row, place) => (-place * largest) / sizes[row], blocks, group, label, separators };
}

/** Each point's cell reaches halfway to its neighbours; the outermost ones are as wide on both sides. */
function cellEdges(grid: Float64Array): number[] {
  const last = grid.length - 1;
  if (last === 0) return [grid[0] - 0.5, grid[0] + 0.5];
  const between = Array.from(grid.subarray(1), (point, j) => (grid[j] + point) / 2);
  return [2 * grid[0] - between[0], ...between, 2 * grid[last] - between[last - 1]];
}

function layersMark({ sample, name }: Source, values: Values, { places, yOf }: Layers, style: Style): Plot.Markish {
  const edges = cellEdges(values.grid);
  const ends = [edges[0], edges[edges.length - 1]].map((end) => places.map(() => (values.dates ? new Date(end) : end)));
  const rims = [0, 1].map((below) => places.map((place, row) => yOf(row, place + below)));
  const channels = { ...reach("x", ends), ...reach("y", rims), ...reach("color", extents(values), name) };
  return heatMark(sample.rows, { ...plotOptions(style), channels }, values.data, (index) => {
    const rows = index.toSorted((a, b) => places[a] - places[b]);
    const down = {
      edges: Array.from({ length: rows.length + 1 }, (_, place) => yOf(rows[0], place)),
      offsets: rows.map((row) => row * values.grid.length),
    };
    return { rows: down, columns: { edges, offsets: Array.from(values.grid, (_, j) => j) } };
  });
}

function groupMarks({ blocks, yOf, separators }: Layers, group: Column, style: Style): Plot.Markish {
  const facetsOf = (some: Block[]): Plot.MarkOptions => {
    const { fx, fy } = plotOptions(
      style,
      some.map(({ row }) => row),
    );
    return { fx, fy };
  };
  const inner = separators ? blocks.filter(({ from }) => from > 0) : [];
  const names = blocks.map(({ row }) => shorten(labelText(group.values[row]), LONGEST_TICK));
  const between = { ...facetsOf(inner), y: ({ row, from }: Block) => yOf(row, from) };
  const room = Math.ceil(widest(names)) + 8;
  return [
    // White alone would pass for a gap, and dark alone is lost in dark colours.
    Plot.ruleY(inner, { ...between, stroke: "#fff", strokeWidth: 2.5 }),
    Plot.ruleY(inner, { ...between, strokeWidth: 0.8, insetRight: -room }),
    Plot.text(blocks, {
      ...facetsOf(blocks),
      y: ({ row, from, to }: Block) => yOf(row, (from + to) / 2),
      text: names,
      frameAnchor: "right",
      textAnchor: "start",
      dx: 6,
      marginRight: room + 2,
    }),
  ];
}
