import { anova, fitFpca, type FpcaOptions, fitPipeline, learners, steps, table, task } from "tensorfda";
import { eachRow, toCurves, type Workload } from "./workload.js";

/** The answer is the logarithm of each eigenvalue and the first curve's standardised scores, so small components count. */
function fpca(options: FpcaOptions): Pick<Workload, "prepare" | "tolerance" | "peers"> {
  return {
    prepare: (inputs) => async () => {
      using x = toCurves(inputs.x);
      const { eigenvalues, scores } = await fitFpca(x, options);
      return [...eigenvalues.map(Math.log10), ...scores[0].map((z, a) => Math.abs(z) / Math.sqrt(eigenvalues[a]))];
    },
    // A randomised peer's last components are no closer than this.
    tolerance: 1e-2,
    peers: ["models.py"],
  };
}

export const MODELS: Record<string, Workload> = {
  fpca: { ...fpca({ components: 10 }), inputs: { x: { n: 100_000 } }, target: 1.2 },
  "fpca-smooth": {
    ...fpca({ components: 15, pve: 1 }),
    inputs: { x: { n: 50_000, kind: "smooth", float64: true } },
    target: 1,
  },
  "fpca-wide": {
    ...fpca({ components: 10, pve: 1 }),
    inputs: { x: { n: 2000, points: 5000, kind: "smooth", noise: 1e-3, float64: true } },
    target: 1,
  },
  anova: {
    inputs: { x: { n: 500 }, z: { n: 30, kind: "noise" } },
    target: 8,
    prepare(inputs) {
      const a = eachRow(inputs.x, (row) => `a${row % 3}`);
      const b = eachRow(inputs.x, (row) => `b${Math.floor(row / 3) % 2}`);
      const options = { formula: "a * b", data: { a, b }, heteroscedastic: false, bootstrap: 200, seed: 1 };
      return async () => {
        using x = toCurves(inputs.x);
        using directions = toCurves(inputs.z);
        return (await anova(x, { ...options, directions })).p.flat();
      };
    },
    tolerance: 1e-3,
    peers: ["anova.R"],
  },
  ridge: {
    inputs: { x: { n: 20_000, float64: true }, noise: { n: 10_000, points: 2, kind: "noise" } },
    target: 3,
    prepare({ x: sample, noise }) {
      const { values, grid } = sample;
      const y = eachRow(sample, (row) => values[row * grid.length + 64] - values[row * grid.length + 192]);
      const target = y.map((value, row) => value + 0.1 * noise.values[row]);
      return async () => {
        using x = toCurves(sample);
        using data = table({ x, target });
        const plan = { steps: [steps.flatten()], learner: learners.ridge() };
        using pipeline = await fitPipeline(task(data, { target: "target" }), plan);
        using first = data.take([...Array(100).keys()]);
        return (await pipeline.predict(first)) as number[];
      };
    },
    // The two choose their penalty from different lists.
    tolerance: 1e-2,
    peers: ["models.py"],
  },
};
