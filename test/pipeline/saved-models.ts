import {
  channels,
  curves,
  fitHierarchy,
  fitKernelRegression,
  fitKmeans,
  fitKmedoids,
  fitOutliers,
  fitRandomEffects,
  fitRegistration,
  fitRegression,
  fitRocket,
  fitBasis,
  fitFpca,
  fitKernelClassifier,
  fitKnn,
  fitKnnEnsemble,
  fitPipeline,
  learners,
  steps,
  table,
  task,
} from "../../src/index.js";
import { labelledWaves } from "../support/labelled.js";

/** Plain data for `toTable`; the fixtures keep the new rows in this form. */
export function plainRows(seed, n) {
  const { rows, grid, labels, heights } = labelledWaves(seed, n, 12, 0.5);
  const round = (matrix) => matrix.map((row) => row.map((value) => Number(value.toFixed(3))));
  const x = round(rows).map((row, i) => (i === 1 ? row.with(4, null) : row));
  const site = labels.map((_, i) => (i % 2 ? "north" : "south"));
  return { grid, x, z: round(labelledWaves(seed + 1, n, 12).rows), site, tree: labels, height: heights };
}

export function toTable({ grid, x, z, ...scalars }) {
  return table({ x: curves(x, { grid, ids: x.map((_, i) => `p${i}`) }), z: curves(z, { grid }), ...scalars });
}

const sumOfGaps = (a, b) => a.reduce((sum, value, j) => sum + Math.abs(value - b[j]), 0);
const rise = (_, values) => values.at(-1) - values[0];
const shiftMean = (data, { state, parameters }) =>
  data.withColumns({ x_mean: (row) => row.x_mean - parameters.factor * Number(state?.level) });

const pipeline = (data, target, list, learner) =>
  fitPipeline(task(data, { target, features: ["x", "z", "site"] }), { steps: list, learner });

/** One model of each kind, which between them use every part of the file format. */
export const SAVED_MODELS = {
  knn: {
    fit: (data) => fitKnn(data.curves("x"), data.column("tree"), { k: [3, 5], weighting: "distance", derivative: 1 }),
  },
  "knn-regression": {
    fit: (data) =>
      fitKnn(data.curves("x"), data.column("height"), {
        k: 2,
        type: "regression",
        metric: { name: "dtw", window: 0.2 },
      }),
  },
  "knn-own-metric": {
    fit: (data) =>
      fitKnn(
        data.curves("x"),
        data.column("tree").map((tree) => tree === "oak"),
        { metric: sumOfGaps },
      ),
    functions: { metric: sumOfGaps },
  },
  "knn-basis": {
    fit: async (data) =>
      fitKnn(await fitBasis(data.curves("x"), { k: 6 }), data.column("tree"), { k: 2, derivative: 1 }),
  },
  "kernel-classifier": {
    fit: (data) => fitKernelClassifier(data.curves("x"), data.column("tree"), { kernel: "quartic", metric: "l1" }),
  },
  "knn-ensemble": {
    fit: (data) =>
      fitKnnEnsemble(data.curves("x"), data.column("site"), {
        metrics: ["l2", "globalMax"],
        derivatives: [0, 1],
        k: [1, 3],
      }),
  },
  fpca: { fit: (data) => fitFpca(data.curves("x"), { components: 3 }) },
  "pipeline-ridge": {
    fit: (data) =>
      pipeline(
        data,
        "height",
        [
          steps.scaleRange({ upper: 2 }),
          steps.interpolate({ grid: { points: 9 }, method: "spline" }),
          steps.smooth({ method: "savgol", window: 5, degree: 2 }),
          steps.crossCorrelation(),
          steps.extract({ columns: ["x"], features: { mean: "mean", rise }, right: 1.1, drop: false }),
          steps.custom({
            id: "shift",
            parameters: { factor: 2 },
            fit: (rows) => ({ level: rows.numbers("x_mean")[0] }),
            transform: shiftMean,
          }),
          steps.derive({ columns: ["z"] }),
          steps.fpca({ components: 2 }),
        ],
        learners.ridge(),
      ),
    functions: { "extract.rise": rise, "shift.transform": shiftMean },
  },
  "pipeline-lda": {
    fit: (data) => pipeline(data, "tree", [steps.smooth({ span: 0.5 }), steps.flatten()], learners.lda()),
  },
  "pipeline-knn": {
    fit: (data) =>
      pipeline(data, "tree", [steps.smooth({ method: "rollmean", window: 3 })], learners.knn({ curve: "x", k: 3 })),
  },
  regression: {
    fit: (data) => fitRegression(data.curves("x"), data.column("height"), { k: 6, covariates: data.select(["site"]) }),
  },
  "kernel-regression": { fit: (data) => fitKernelRegression(data.curves("x"), data.column("height")) },
  rocket: {
    fit: (data) =>
      fitRocket(
        channels({ x: data.curves("x"), z: data.curves("z") }),
        data.column("site").map((site) => site === "north"),
      ),
  },
  "random-effects": { fit: (data) => fitRandomEffects(data.curves("x")) },
  registration: { fit: (data) => fitRegistration(data.curves("x"), { method: "shift" }) },
  kmeans: { fit: (data) => fitKmeans(data.curves("x"), { k: 3 }) },
  kmedoids: { fit: (data) => fitKmedoids(data.curves("x"), { k: 3, metric: "dtw" }) },
  hierarchy: { fit: (data) => fitHierarchy(data.curves("x"), { k: 3 }) },
  outliers: { fit: (data) => fitOutliers(data.curves("x")) },
  "pipeline-curves": {
    fit: (data) => fitPipeline(data.select(["x", "site"]), { learner: learners.curveRegression({ bootstrap: 0 }) }),
  },
  "pipeline-further-steps": {
    fit: (data) =>
      pipeline(data, "height", [
        steps.smoothFpca({ columns: ["x"], components: 2 }),
        steps.smoothBasis({ columns: ["z"], k: 6 }),
        steps.registration({ columns: ["z"], lambda: 1 }),
        ...[steps.spectrum, steps.depth, steps.wavelets, steps.basis, steps.integrate].map((step) =>
          step({ drop: false }),
        ),
        steps.zoom({ left: 0.2 }),
        steps.randomEffects(),
      ]),
  },
  "pipeline-features": { fit: (data) => pipeline(data, "tree", [steps.extract({ features: ["slope", "max"] })]) },
};

export const saveOptions = (name) => ({
  ...(/^(pipeline|rocket)/.test(name) ? {} : { curve: "x" }),
  onWarning: () => {},
});
