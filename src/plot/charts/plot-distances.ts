import * as Plot from "@observablehq/plot";
import { range } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { runJob } from "../../core/job.js";
import { show } from "../../core/options.js";
import { DistanceMatrix } from "../../methods/distance/distance-matrix.js";
import { FONT_SIZE, labelText } from "../figure/text.js";
import { arrange, type Block } from "../marks/arrange.js";
import { reach } from "../marks/curve-mark.js";
import { heatMark } from "../marks/heat-mark.js";
import { MOST_LABELS } from "../marks/lasagna.js";
import { type Column, Sample, sortKeys } from "../marks/sample.js";
import { extents } from "../marks/values.js";
import { Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { squareLayout } from "./square.js";

/** Options of `plotDistances`. They describe the rows, and the columns too if the matrix is of one sample. */
export interface PlotDistancesOptions extends ChartOptions {
  /** One value a curve: keeps the curves of a group together, with lines between groups. */
  group?: ArrayLike<unknown>;
  /** One label a curve. Default: the groups if there are any, or else the ids of up to 40 curves. */
  label?: ArrayLike<unknown>;
}

/** One side of the matrix. */
interface Side {
  order: number[];
  cuts: number[];
  ticks: number[];
  names: string[];
  /** The least share of the side that a label has to itself. */
  room: number;
}

/** A heat map of the result of `distances`. */
export function plotDistances(matrix: DistanceMatrix, options?: PlotDistancesOptions): Promise<SVGSVGElement> {
  return runJob("plotDistances", options, ["group", "label", ...CHART_OPTIONS], async (job, read) => {
    if (!(matrix instanceof DistanceMatrix)) {
      throw new TensorFdaError("INVALID_INPUT", job.caller, `expected the result of distances, got ${show(matrix)}`);
    }
    const chart = new Chart(read);
    const sample = new Sample(job.caller, matrix.rowIds);
    const rows = sideOf(sample, sample.column("group", read.raw("group")), sample.column("label", read.raw("label")));
    const data = await matrix.toFloat64Array(job.nested());
    const columns = isOfOneSample(matrix, data) ? rows : sideOf(new Sample(job.caller, matrix.columnIds));
    const { tickRotate, ...layout } = squareLayout(chart.width, [...rows.names, ...columns.names], {
      room: columns.room,
    });
    const axis = (side: Side): Plot.ScaleOptions => axisOf(side, layout.height - layout.marginBottom);
    const line = { stroke: "#fff", strokeWidth: 1.2 };
    return chart.draw({
      ...layout,
      ariaLabel: `Distances between ${rows.order.length} and ${columns.order.length} curves`,
      x: { ...axis(columns), tickRotate },
      y: { ...axis(rows), reverse: true },
      color: { type: "linear", scheme: "viridis", label: "Distance" },
      marks: [cellsMark(data, rows, columns), Plot.ruleY(rows.cuts, line), Plot.ruleX(columns.cuts, line)],
    });
  });
}

/** Default ids are row numbers, so equal ids alone prove nothing; but a curve is at exactly 0 from itself. */
function isOfOneSample({ rowIds, columnIds }: DistanceMatrix, data: Float64Array): boolean {
  const count = rowIds.length;
  return count === columnIds.length && rowIds.every((id, i) => id === columnIds[i] && !data[i * count + i]);
}

function sideOf(sample: Sample, group?: Column, label?: Column): Side {
  const count = sample.length;
  const { order, blocks } = arrange(range(count), group && sortKeys(group));
  const named = label ?? group ?? (count <= MOST_LABELS ? sample.column("label", "id") : undefined);
  const spans: Block[] = named === group ? blocks : order.map((row, place) => ({ from: place, to: place + 1, row }));
  const ticks = named ? spans.map(({ from, to }) => (from + to) / 2) : [];
  return {
    order,
    cuts: blocks.slice(1).map(({ from }) => from),
    ticks,
    names: named ? spans.map(({ row }) => labelText(named.values[row])) : [],
    room: ticks.reduce((least, tick, k) => (k > 0 ? Math.min(least, (tick - ticks[k - 1]) / count) : least), 1),
  };
}

/** Labels that would run into the one before are left out. */
function axisOf({ order, ticks, names }: Side, pixels: number): Plot.ScaleOptions {
  const kept = new Map<number, string>();
  let free = -Infinity;
  ticks.forEach((tick, k) => {
    if (tick < free) return;
    kept.set(tick, names[k]);
    free = tick + (FONT_SIZE * order.length) / pixels;
  });
  const tickFormat = (tick: number): string | undefined => kept.get(tick);
  return { domain: [0, order.length], ticks: [...kept.keys()], tickFormat, tickSize: 0, tickPadding: 6 };
}

function cellsMark(data: Float64Array, rows: Side, columns: Side): Plot.Markish {
  const [length, width] = [rows.order.length, columns.order.length];
  const channels = reach("color", extents({ length, grid: new Float64Array(width), dates: false, data }));
  return heatMark(range(length), { channels }, data, () => ({
    rows: { edges: range(length + 1), offsets: rows.order.map((row) => row * width) },
    columns: { edges: range(width + 1), offsets: columns.order },
  }));
}
