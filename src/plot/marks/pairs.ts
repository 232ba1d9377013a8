import * as Plot from "@observablehq/plot";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import type { Curves } from "../../curves/curves.js";
import { sameGrid } from "../../curves/grid.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { unionOfGrids } from "../../curves/snap.js";
import type { Table } from "../../table/table.js";
import { cover, curveMark, reach, tracer } from "./curve-mark.js";
import { bandPath, polyline, stretches } from "./path.js";
import { readPair } from "./sample.js";
import { GAP_RULES, type GapRule } from "./spaghetti.js";
import { lineLook, plotOptions, readStyle, STYLE_OPTIONS, type StyleOptions } from "./style.js";
import { extents, onGrid, readValues, stack, type Values } from "./values.js";

/** Two samples with as many curves, or a sample and one curve; or a table that has both as columns. */
export type CurvePair = readonly [Curves, Curves] | Table | Table<unknown>;

/** Options of `errorBand` and `trajectory`. Samples on different grids are evaluated on the union of the two. */
export interface PairOptions extends StyleOptions {
  /** The two curve columns, if the data is a table. */
  curves?: readonly [string, string];
  /** What to do where either curve has no value. Default `"break"`. */
  gaps?: GapRule;
}

const PAIR_OPTIONS = ["curves", "gaps", ...STYLE_OPTIONS] as const;

/**
 * A mark that shades the area between two curves, row by row.
 *
 * @example
 * ```ts
 * await errorBand([await subtract(mean, sd), await add(mean, sd)], { fill: "steelblue" });
 * ```
 */
export function errorBand(data: CurvePair, options?: PairOptions): Promise<Plot.CompoundMark> {
  return runJob("errorBand", options, PAIR_OPTIONS, async (job, read) => {
    const [a, b] = readPair(read, data);
    const style = plotOptions(readStyle(read, a.sample));
    const bridge = read.choice("gaps", GAP_RULES) === "bridge";
    return Plot.marks(bandMark(a.sample.rows, await readAligned(job, read, a.x, b.x), style, bridge));
  });
}

/** A mark of one curve against another, row by row: the first gives x and the second y, as the argument runs. */
export function trajectory(data: CurvePair, options?: PairOptions): Promise<Plot.CompoundMark> {
  return runJob("trajectory", options, PAIR_OPTIONS, async (job, read) => {
    const [a, b] = readPair(read, data);
    const { rows } = a.sample;
    const style = plotOptions(readStyle(read, a.sample));
    const bridge = read.choice("gaps", GAP_RULES) === "bridge";
    const [xs, ys] = await readAligned(job, read, a.x, b.x);
    const channels = { ...reach("x", extents(xs), a.name), ...reach("y", extents(ys), b.name) };
    const look = { stroke: "currentColor", ...lineLook(rows.length), ...style, channels };
    const mark = curveMark(rows, "trajectories", look, (pixels) => {
      const [traceX, traceY] = [tracer(xs, pixels, true), tracer(ys, pixels)];
      return (row) => {
        const trace = { along: traceX(row).across, across: traceY(row).across };
        return stretches([trace], bridge)
          .map((points) => polyline(trace, points))
          .join("");
      };
    });
    return Plot.marks(mark);
  });
}

export function bandMark(
  rows: readonly unknown[],
  [low, high]: readonly Values[],
  style: Plot.MarkOptions,
  bridge = false,
  turned = false,
): Plot.Markish {
  const options = { fill: "currentColor", fillOpacity: 0.25, ...style, channels: cover([low, high], turned) };
  return curveMark(rows, "bands", options, (pixels) => {
    const [traceLow, traceHigh] = [tracer(low, pixels, turned), tracer(high, pixels, turned)];
    return (row) => bandPath(traceLow(row), traceHigh(row), bridge);
  });
}

async function readAligned(job: Job, read: OptionReader<"grid">, a: Curves, b: Curves): Promise<Values[]> {
  if (a.gridType !== b.gridType) {
    throw new TensorFdaError("INVALID_GRID", job.caller, "one sample has a grid of dates and the other one of numbers");
  }
  // A rule such as "minmax" gives each sample a grid of its own.
  [a, b] = [await onGrid(job, read, a), await onGrid(job, read, b)];
  if (!sameGrid(a.points, b.points)) {
    const union = unionOfGrids([a.points, b.points]);
    [a, b] = [await interpolateOnto(job, a, union), await interpolateOnto(job, b, union)];
  }
  const pair = [await readValues(job, a), await readValues(job, b)];
  const length = Math.max(a.length, b.length);
  return pair.map((values) => (values.length === length ? values : stack(new Array<Values>(length).fill(values))));
}
