// How often bands hold the truth, and how often tests and screens raise a false alarm, on simulated Gaussian curves.
// Usage: npm run bench:calibration [-- DATA_SETS [FILTER]], where FILTER is the start of the settings to run, as printed.
import { seededRandom } from "../src/core/random.js";
import { trapezoidWeights } from "../src/curves/grid.js";
import {
  type Band,
  curves,
  fitCurveRegression,
  fitOutliers,
  fitRegression,
  pointwiseAnova,
  simulate,
  type SimulateOptions,
} from "../src/index.js";

const DATA_SETS = Number(process.argv[2] ?? 1000);
const FILTER = process.argv[3] ?? "";
const M = 51;
const grid = Array.from({ length: M }, (_, j) => j / (M - 1));
const weights = trapezoidWeights(new Float64Array(grid));

const PROCESSES: Record<string, SimulateOptions> = {
  smooth: { covariance: "squaredExponential", scale: 0.1, nugget: 0 },
  Wiener: { covariance: "wiener", nugget: 0.01 },
  noisy: { covariance: "squaredExponential", scale: 0.02, nugget: 0.5 },
};
const draw = (n: number, process: string, seed: number) => simulate(n, { ...PROCESSES[process], grid, seed });
const share = (flags: boolean[]): number => flags.filter(Boolean).length / flags.length;

async function holds({ lower, upper }: Band, row: number, truth: (t: number) => number): Promise<boolean[]> {
  const [low, high] = [(await lower.toArray())[row], (await upper.toArray())[row]];
  return grid.map((t, j) => low[j] <= truth(t) && truth(t) <= high[j]);
}

/** Gives a share for one data set. */
type Trial = (n: number, process: string, seed: number) => Promise<number>;

function bandCoverage(beta: (t: number) => number): Trial {
  return async (n, process, seed) => {
    const random = seededRandom(-seed);
    using x = await draw(n, process, seed);
    const integral = (row: number[]) => row.reduce((sum, value, j) => sum + value * beta(grid[j]) * weights[j], 0);
    const y = (await x.toArray()).map((row) => integral(row) + 0.2 * random.normal());
    using model = await fitRegression(x, y);
    return share(await holds(model.band as Band, 0, beta));
  };
}

const TRIALS: Record<string, Trial> = {
  "fitRegression of a wave, points in the band": bandCoverage((t) => 4 * Math.sin(2 * Math.PI * t)),
  "fitRegression of a peak, points in the band": bandCoverage((t) => 8 * Math.exp(-(((t - 0.4) / 0.1) ** 2))),
  async "fitCurveRegression, whole curves in the band"(n, process, seed) {
    using noise = await draw(n, process, seed);
    const dose = Array.from({ length: n }, (_, i) => i % 4);
    using x = curves(
      (await noise.toArray()).map((row, i) => row.map((value, j) => value + dose[i] * Math.sin(3 * grid[j]))),
      { grid },
    );
    using model = await fitCurveRegression(x, { formula: "dose", data: { dose }, seed });
    return Number((await holds(model.band as Band, 1, (t) => Math.sin(3 * t))).every(Boolean));
  },
  async "pointwiseAnova, rejections"(n, process, seed) {
    using x = await draw(n, process, seed);
    return Number((await pointwiseAnova(x, { groups: x.ids.map((_, i) => `g${i % 3}`), seed })).rejects);
  },
  ...Object.fromEntries(
    (["magnitudeShape", "depth"] as const).flatMap((method) =>
      ["training", "new"].map((which) => [
        `fitOutliers ${method}, ${which} curves flagged`,
        async (n: number, process: string, seed: number) => {
          using x = await draw(n, process, seed);
          using screen = await fitOutliers(x, { method });
          using fresh = await draw(100, process, -seed);
          return which === "new" ? share(await screen.predict(fresh)) : screen.outliers.length / n;
        },
      ]),
    ),
  ),
};

console.log(`Percent over ${DATA_SETS} data sets of ${M} points; for ${Object.keys(PROCESSES).join(", ")} curves`);
for (const [name, trial] of Object.entries(TRIALS).filter(([name]) => name.startsWith(FILTER))) {
  for (const n of [40, 200]) {
    const percents = [];
    for (const process of Object.keys(PROCESSES)) {
      let sum = 0;
      for (let seed = 1; seed <= DATA_SETS; seed++) sum += await trial(n, process, seed);
      percents.push(((100 * sum) / DATA_SETS).toFixed(1).padStart(6));
    }
    console.log(`${`${name}, n = ${n}`.padEnd(62)}${percents.join("")}`);
  }
}
