import { seededRandom } from "../../src/core/random.js";
import { evenGrid, makeSample, POINTS, type SampleSpec } from "../samples.js";
import type { Sample } from "../workloads/workload.js";

const LONG = 2 ** 13;
const SHORT = 8;
const SHARE_MISSING = 0.2;

function even(size: number, { points = POINTS, ...spec }: Omit<SampleSpec, "n">): Sample {
  return { values: makeSample({ n: Math.ceil(size / points), points, ...spec }, 1), grid: evenGrid(points) };
}

/** Each curve keeps its ends, so that every method can fill its gaps. */
function gappy(size: number): Sample {
  const { values, grid } = even(size, { float64: true });
  const random = seededRandom(2);
  const isInner = (at: number): boolean => at % POINTS > 0 && at % POINTS < POINTS - 1;
  return { values: values.map((value, at) => (isInner(at) && random.uniform() < SHARE_MISSING ? NaN : value)), grid };
}

/** Samples of about `size` values. The others are held against the first, which is the benchmark's input. */
export const SHAPES = {
  usual: (size: number) => even(size, {}),
  float64: (size: number) => even(size, { float64: true }),
  smooth: (size: number) => even(size, { float64: true, kind: "smooth" }),
  gappy,
  uneven: (size: number) => ({ ...even(size, { float64: true }), grid: evenGrid(POINTS).map((t) => t ** 3) }),
  long: (size: number) => even(size, { float64: true, points: LONG }),
  short: (size: number) => even(size, { float64: true, points: SHORT }),
};

export type ShapeName = keyof typeof SHAPES;
