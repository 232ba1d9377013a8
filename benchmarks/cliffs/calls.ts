import * as fda from "tensorfda";
import type { Curves } from "tensorfda";
import type { Sample } from "../workloads/workload.js";
import type { ShapeName } from "./shapes.js";

export interface Input extends Sample {
  x: Curves;
  /** The first few curves of `x`. */
  few: Curves;
  /** One of three classes, and one number, for each curve. */
  labels: string[];
  targets: number[];
  /** The curves as `x`, beside `label` and `target`. */
  table: fda.Table;
}

/** The call, then why the mathematics makes it slower for each value on some shapes. */
export type Call = [run: (input: Input) => unknown, reasons?: Partial<Record<ShapeName, string>>];

const PAIRS_OF_POINTS = "the work for a value grows with the points of a curve";
const PAIRS_OF_CURVES = "the work for a value grows with the number of curves";
const EACH_CURVE = "the result or the work is for each curve, not for each value";
const OWN_SYSTEM = "each curve has a linear system of its own";

const between = (grid: number[]): number[] => grid.slice(1).map((point, j) => (point + grid[j]) / 2);
const metric = (name: fda.MetricName) => (input: Input) => fda.distances(input.x, input.few, { metric: name });

async function fitAndPredict(fitting: Promise<Disposable & { predict(x: Curves): Promise<unknown> }>, x: Curves) {
  using model = await fitting;
  return await model.predict(x);
}

function pipeline({ table }: Input, target: string, learner: fda.Learner): Promise<unknown> {
  const task = fda.task(table, { target, features: ["x"] });
  return fda.fitPipeline(task, { steps: [fda.steps.fpca({ components: 4 })], learner });
}

/** A new method joins with one line. */
export const CALLS: Record<string, Call> = {
  curves: [({ values, grid }) => fda.curves(values, { grid })],
  "curves by column": [({ values, x }) => fda.curves(values, { grid: x.grid, by: "column" })],
  toFloat64Array: [({ x }) => x.toFloat64Array()],
  toFloat32Array: [({ x }) => x.toFloat32Array()],
  toArray: [({ x }) => x.toArray()],
  toTensor: [({ x }) => x.toTensor()],
  take: [({ x, labels }) => x.take(labels.map((label) => label !== labels[0])), { short: EACH_CURVE }],
  concat: [({ x }) => fda.concat([x, x])],
  combine: [({ x }) => fda.combine([x, x])],
  zoom: [({ x }) => fda.zoom(x, { left: 0.2 })],
  split: [({ x }) => fda.split(x, { at: [0.5] })],
  scaleRange: [({ x }) => fda.scaleRange(x, { upper: 2 }), { long: "only the grid is mapped" }],
  subtract: [({ x }) => fda.subtract(x, x)],
  multiply: [({ x, targets }) => fda.multiply(x, targets), { short: EACH_CURVE }],
  divide: [({ x }) => fda.divide(x, 3)],
  power: [({ x }) => fda.power(x, 3)],
  "mapValues exp": [({ x }) => fda.mapValues(x, { fn: "exp" })],
  "mapValues function": [({ x }) => fda.mapValues(x, { fn: (value) => value + 1 })],
  interpolate: [({ x, grid }) => fda.interpolate(x, { grid: between(grid) })],
  "interpolate spline": [({ x, grid }) => fda.interpolate(x, { grid: between(grid), method: "spline" })],
  evaluate: [({ x, grid }) => fda.evaluate(x, { at: between(grid) })],
  derive: [({ x }) => fda.derive(x, { order: 2 })],
  integrate: [({ x }) => fda.integrate(x)],
  "integrate between": [({ x }) => fda.integrate(x, { lower: 0.1, upper: 0.9 }), { short: EACH_CURVE }],
  antiderivative: [({ x }) => fda.antiderivative(x)],
  "smooth lowess": [({ x }) => fda.smooth(x)],
  "smooth savgol": [({ x }) => fda.smooth(x, { method: "savgol", window: 7 })],
  "smooth rollmean": [({ x }) => fda.smooth(x, { method: "rollmean" })],
  "smooth rollmedian": [
    ({ x }) => fda.smooth(x, { method: "rollmedian" }),
    { long: "the window grows with the points" },
  ],
  "pointwise moments": [({ x }) => fda.pointwise(x, { statistics: ["mean", "sd"] })],
  "pointwise median": [({ x }) => fda.pointwise(x, { statistics: ["median"] })],
  extractFeatures: [({ x }) => fda.extractFeatures(x), { short: EACH_CURVE }],
  crossCorrelation: [({ x }) => fda.crossCorrelation(x, x)],
  covariance: [({ x }) => x.grid.length < 1000 && fda.covariance(x)],
  "depth mbd": [({ x }) => fda.depth(x)],
  "depth fsd": [({ x }) => x.length < 5000 && fda.depth(x, { method: "fsd" }), { short: PAIRS_OF_CURVES }],
  boxplotStats: [({ x }) => fda.boxplotStats(x)],
  simulate: [({ x, grid }) => fda.simulate(x.length, { grid, seed: 1 })],
  thin: [({ x }) => fda.thin(x, { seed: 1 })],
  jiggle: [({ x }) => fda.jiggle(x, { shared: true, seed: 1 })],
  summarize: [({ table }) => fda.summarize(table, { by: "label" }), { short: EACH_CURVE }],
  unnest: [({ table }) => fda.unnest(table)],
  toMatrix: [({ table }) => fda.toMatrix(table)],
  fitBasis: [
    ({ x, grid }) => fda.fitBasis(x, { k: Math.min(25, grid.length) }),
    { gappy: OWN_SYSTEM, short: EACH_CURVE },
  ],
  fitFpca: [({ x }) => fda.fitFpca(x, { components: 4 })],
  "distances euclidean": [metric("euclidean"), { short: EACH_CURVE }],
  "distances manhattan": [metric("manhattan"), { short: EACH_CURVE }],
  "distances dtw": [(input) => input.grid.length < 1000 && metric("dtw")(input), { long: PAIRS_OF_POINTS }],
  fitKnn: [({ x, labels, few }) => fitAndPredict(fda.fitKnn(x, labels, { k: 3 }), few), { short: EACH_CURVE }],
  fitKernelClassifier: [
    ({ x, labels, few }) => fitAndPredict(fda.fitKernelClassifier(x, labels, { bandwidth: 1 }), few),
    { short: EACH_CURVE },
  ],
  anova: [({ x, labels }) => fda.anova(x, { formula: "~ g", data: { g: labels }, seed: 1 }), { short: EACH_CURVE }],
  oneWayAnova: [({ x, labels }) => fda.oneWayAnova(x, { groups: labels, seed: 1 })],
  ridge: [(input) => pipeline(input, "target", fda.learners.ridge()), { short: EACH_CURVE }],
  lda: [(input) => pipeline(input, "label", fda.learners.lda()), { short: EACH_CURVE }],
};
