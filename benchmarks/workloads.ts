// What is timed: each workload runs from Float32Arrays in memory to its answer in memory, through the public API.
import { anova, curves, derive, distances, fitBasis, fitFpca, fitKnn, integrate, smooth } from "tensorfda";
import { pruning } from "../dist/kernels/pairs/nearest/sketch-tree.js";
import { evenGrid, POINTS, type SampleSpec } from "./samples.js";

type Inputs = Record<string, Float32Array>;

export interface Workload {
  inputs: Record<string, SampleSpec>;
  /** Least ratio of the peer's time to ours. */
  target: number;
  /** Does what is not timed, and gives the timed call. Its answer is compared with each peer's. */
  prepare(
    inputs: Inputs,
  ): Promise<(() => Promise<ArrayLike<number>>) | { calls: number; run(): Promise<ArrayLike<number>> }>;
  /** The largest difference from a peer's answer, as a share of the answer's largest magnitude. */
  tolerance: number;
  /** The peers' program, and its name for this workload if that differs. */
  peers: "python" | "r";
  peerWorkload?: string;
}

const grid = evenGrid(POINTS);
const halfGrid = grid.filter((_, j) => j % 2 === 0);
const labelsFor = (n: number): number[] => Array.from({ length: n }, (_, row) => row % 10);

/** Neighbours are compared by distance, since float32 peers may order two nearly equal ones either way. */
function neighbourSearch(points: number[], options: Parameters<typeof fitKnn>[2]): Workload["prepare"] {
  return async ({ x, y }) => {
    const labels = labelsFor(x.length / points.length);
    return async () => {
      using training = curves(x, { grid: points });
      using queries = curves(y, { grid: points });
      using model = await fitKnn(training, labels, options);
      return (await model.neighbors(queries)).distances.flat();
    };
  };
}

function matrix(points: number[], metric: "euclidean" | "manhattan" | "dtw"): Workload["prepare"] {
  return async (inputs) => async () => {
    using x = curves(inputs.x, { grid: points });
    using y = inputs.y ? curves(inputs.y, { grid: points }) : undefined;
    using result = await distances(x, y, { metric });
    return await result.toFloat32Array();
  };
}

const EUCLIDEAN = { k: 5, metric: "euclidean" } as const;
const knn: Workload = {
  inputs: { x: { n: 100_000 }, y: { n: 5000 } },
  target: 5,
  prepare: neighbourSearch(grid, EUCLIDEAN),
  tolerance: 1e-3,
  peers: "python",
};

export const WORKLOADS: Record<string, Workload> = {
  knn,
  "knn-unpruned": {
    ...knn,
    target: 0.7,
    peerWorkload: "knn",
    prepare(inputs) {
      pruning.enabled = false;
      return knn.prepare(inputs);
    },
  },
  "knn-noise": {
    ...knn,
    inputs: { x: { n: 20_000, kind: "noise" }, y: { n: 2000, kind: "noise" } },
    target: 0.7,
    peerWorkload: "knn",
  },
  "knn-one": {
    ...knn,
    inputs: { x: { n: 100_000 }, y: { n: 50 } },
    async prepare({ x, y }) {
      const model = await fitKnn(curves(x, { grid }), labelsFor(x.length / POINTS), EUCLIDEAN);
      const calls = y.length / POINTS;
      const run = async (): Promise<number[]> => {
        const found: number[] = [];
        for (let call = 0; call < calls; call++) {
          using query = curves(y.subarray(call * POINTS, (call + 1) * POINTS), { grid });
          found.push(...(await model.neighbors(query)).distances[0]);
        }
        return found;
      };
      return { calls, run };
    },
  },
  "l2-matrix": {
    inputs: { x: { n: 5000 } },
    target: 1,
    prepare: matrix(grid, "euclidean"),
    // The peer's own error, where its Gram matrix cancels.
    tolerance: 1e-3,
    peers: "python",
  },
  "l1-matrix": {
    inputs: { x: { n: 2000 }, y: { n: 2000 } },
    target: 6,
    prepare: matrix(grid, "manhattan"),
    tolerance: 1e-5,
    peers: "python",
  },
  "dtw-matrix": {
    inputs: { x: { n: 300, kind: "halved" }, y: { n: 300, kind: "halved" } },
    target: 6,
    prepare: matrix(halfGrid, "dtw"),
    tolerance: 1e-5,
    peers: "python",
  },
  "dtw-knn": {
    inputs: { x: { n: 5000, kind: "halved" }, y: { n: 200, kind: "halved" } },
    target: 20,
    prepare: neighbourSearch(halfGrid, { k: 1, metric: { name: "dtw", window: 0.1 } }),
    tolerance: 1e-5,
    peers: "python",
  },
  calculus: {
    inputs: { x: { n: 100_000 } },
    target: 4,
    prepare: async (inputs) => async () => {
      using x = curves(inputs.x, { grid });
      using smoothed = await smooth(x, { method: "savgol", window: 15, degree: 4 });
      using slopes = await derive(smoothed);
      return await integrate(slopes);
    },
    tolerance: 1e-4,
    peers: "python",
  },
  lowess: {
    inputs: { x: { n: 5000 } },
    target: 10,
    prepare: async (inputs) => async () => {
      using x = curves(inputs.x, { grid });
      using smoothed = await smooth(x);
      return await smoothed.toFloat64Array();
    },
    tolerance: 1e-3,
    peers: "r",
  },
  spline: {
    inputs: { x: { n: 5000 } },
    target: 100,
    prepare: async (inputs) => async () => {
      using x = curves(inputs.x, { grid });
      using fit = await fitBasis(x, { basis: "cr", k: 25 });
      return await fit.toFloat64Array();
    },
    // Both stop their search for the penalty within a tolerance, and the criterion is flat near its minimum.
    tolerance: 1e-2,
    peers: "r",
  },
  fpca: {
    inputs: { x: { n: 100_000 } },
    target: 2,
    prepare: async (inputs) => async () => {
      using x = curves(inputs.x, { grid });
      const pca = await fitFpca(x, { components: 10 });
      return [...pca.eigenvalues, ...pca.scores[0].map(Math.abs)];
    },
    tolerance: 1e-3,
    peers: "python",
  },
  anova: {
    inputs: { x: { n: 500 }, z: { n: 30, kind: "noise" } },
    target: 300,
    async prepare(inputs) {
      const rows = Array.from({ length: inputs.x.length / POINTS }, (_, row) => row);
      const data = { a: rows.map((row) => `a${row % 3}`), b: rows.map((row) => `b${Math.floor(row / 3) % 2}`) };
      return async () => {
        using x = curves(inputs.x, { grid });
        using directions = curves(inputs.z, { grid });
        const options = { formula: "a * b", data, directions, heteroscedastic: false, bootstrap: 200, seed: 1 };
        return (await anova(x, options)).p.flat();
      };
    },
    tolerance: 1e-3,
    peers: "r",
  },
};
