import type { Job } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import type { Curves } from "../../curves/curves.js";
import { readGridRule } from "../../curves/grid-rule.js";
import { evenGrid } from "../../curves/grid.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { padRows } from "../../curves/views/padded.js";
import { stack as concatenate } from "../../linalg/vectors.js";

/** Curves on the host, ready to draw. */
export interface Values {
  length: number;
  grid: Float64Array;
  dates: boolean;
  /** Curve after curve, NaN in gaps. Never write to it. */
  data: ArrayLike<number>;
  /** For ragged curves, the point of each entry of `data`; `grid` then tells only their range and number. */
  points?: Float64Array;
}

/** The curves, or their values on the `grid` option by their own rule of interpolation. */
export async function onGrid(job: Job, read: OptionReader<"grid">, x: Curves): Promise<Curves> {
  const points = readGridRule(job, read, x);
  return points ? interpolateOnto(job, x, points) : x;
}

export async function readValues(job: Job, x: Curves): Promise<Values> {
  return { length: x.length, grid: x.points, dates: x.gridType === "date", data: await x.dense(job, "float64") };
}

/** For lines and dots, which need no common grid. */
export async function readPoints(job: Job, x: Curves): Promise<Values> {
  if (!x.ragged) return readValues(job, x);
  const { curves, grid: points } = padRows(
    job,
    x,
    Int32Array.from({ length: x.length }, (_, row) => row),
  );
  const grid = evenGrid(x.points[0], x.points[x.points.length - 1], curves.points.length);
  return { ...(await readValues(job, curves)), grid, points };
}

/** Each curve's least, greatest and least positive value: the last is where a logarithmic scale starts. */
export function extents({ length, grid, data }: Values): number[][] {
  const found = [0, 1, 2].map(() => new Array<number>(length));
  for (let i = 0; i < length; i++) {
    let [low, high, positive] = [Infinity, -Infinity, Infinity];
    for (let at = i * grid.length; at < (i + 1) * grid.length; at++) {
      const value = data[at];
      if (value < low) low = value;
      if (value > high) high = value;
      if (value > 0 && value < positive) positive = value;
    }
    [low, high, positive].forEach((end, k) => (found[k][i] = Number.isFinite(end) ? end : NaN));
  }
  return found;
}

/** The rows of several samples on one grid, one sample after another. */
export function stack(samples: readonly Values[]): Values {
  const data = concatenate(samples.map((sample) => sample.data));
  return { ...samples[0], length: data.length / samples[0].grid.length, data };
}
