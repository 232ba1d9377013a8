import { fitKmeans, fitRegistration, fitRegression, fitRocket, pointwise } from "tensorfda";
import { eachRow, type Sample, toCurves, type Workload } from "./workload.js";

const fall = (sample: Sample): number[] =>
  eachRow(
    sample,
    (row) => sample.values[row * sample.grid.length + 64] - sample.values[row * sample.grid.length + 192],
  );

export const falls = (sample: Sample): boolean[] => fall(sample).map((value) => value > 0);

export const LEARNING: Record<string, Workload> = {
  pls: {
    inputs: { x: { n: 20_000, float64: true }, noise: { n: 10_000, points: 2, kind: "noise" } },
    target: 2,
    prepare({ x: sample, noise }) {
      const y = fall(sample).map((value, row) => value + 0.1 * noise.values[row]);
      return async () => {
        using x = toCurves(sample);
        using model = await fitRegression(x, y, { method: "pls", components: 15 });
        using first = x.take([...Array(100).keys()]);
        return await model.predict(first);
      };
    },
    tolerance: 1e-4,
    peers: ["learning.py", "pls.R"],
  },

  rocket: {
    inputs: { x: { n: 1000 }, y: { n: 5000 } },
    target: 4,
    prepare(inputs) {
      const [labels, truth] = [falls(inputs.x), falls(inputs.y)];
      return async () => {
        using x = toCurves(inputs.x);
        using y = toCurves(inputs.y);
        using model = await fitRocket(x, labels);
        return [(await model.predict(y)).filter((label, row) => label === truth[row]).length / truth.length];
      };
    },
    // The two draw different biases, so the answer is the accuracy.
    tolerance: 2e-2,
    peers: ["rocket.py"],
  },

  kmeans: {
    inputs: { x: { n: 100_000 } },
    target: 2,
    prepare: (inputs) => async () => {
      using x = toCurves(inputs.x);
      using model = await fitKmeans(x, { initial: [...Array(10).keys()], iterations: 20 });
      return await model.centers.toFloat64Array();
    },
    tolerance: 1e-2,
    peers: ["learning.py"],
  },

  register: {
    inputs: { x: { n: 500, points: 128 }, template: { n: 1, points: 128 } },
    target: 8,
    prepare: (inputs) => async () => {
      using x = toCurves(inputs.x);
      using template = toCurves(inputs.template);
      using model = await fitRegistration(x, { template });
      // Paths that nearly tie fall either way, so the answer is the mean warp.
      using mean = (await pointwise(model.warps, { statistics: ["mean"] })).mean;
      return await mean.toFloat64Array();
    },
    tolerance: 2e-3,
    peers: ["register.py"],
  },
};
