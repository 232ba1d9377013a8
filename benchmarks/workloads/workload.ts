import { type Curves, curves } from "tensorfda";
import type { SampleSpec, Values } from "../samples.js";

export interface Sample {
  values: Values;
  grid: number[];
}

export type Timed = () => Promise<ArrayLike<number>>;

/** Runs from typed arrays in memory to its answer in memory, through the public API with default settings. */
export interface Workload {
  inputs: Record<string, SampleSpec>;
  /** The least ratio of the fastest peer's time to ours. */
  target: number;
  /** Does what is not timed, and gives the timed call. `folder` holds the files that the peers read. */
  prepare(inputs: Record<string, Sample>, folder: string): Timed | Promise<Timed>;
  /** How many requests the timed call makes, where the time of one is reported. */
  calls?: number;
  /** The largest difference from a peer's answer, as a share of the answer's largest magnitude. */
  tolerance: number;
  /** Scripts in benchmarks/peers. */
  peers: string[];
}

export const toCurves = ({ values, grid }: Sample): Curves => curves(values, { grid });

export const eachRow = <T>({ values, grid }: Sample, cell: (row: number) => T): T[] =>
  Array.from({ length: values.length / grid.length }, (_, row) => cell(row));

/** `Array.prototype.flat` is slow enough to show in a search's time. */
export function flatten(rows: number[][]): Float64Array {
  const width = rows[0].length;
  const values = new Float64Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) for (let j = 0; j < width; j++) values[i * width + j] = rows[i][j];
  return values;
}
