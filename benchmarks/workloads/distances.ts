import { distances, fitKnn, type KnnParameters, type Metric } from "tensorfda";
import { eachRow, flatten, toCurves, type Workload } from "./workload.js";

const EUCLIDEAN = { k: 5, metric: "euclidean" } as const;
const SINGLE_QUERIES = 50;

/** Neighbours are compared by distance, since float32 peers may order two nearly equal ones either way. */
function search(options: KnnParameters): Workload["prepare"] {
  return ({ x, y }) => {
    const labels = eachRow(x, (row) => row % 10);
    return async () => {
      using training = toCurves(x);
      using queries = toCurves(y);
      using model = await fitKnn(training, labels, options);
      return flatten((await model.neighbors(queries)).distances);
    };
  };
}

function matrix(metric: Metric): Workload["prepare"] {
  return (inputs) => async () => {
    using x = toCurves(inputs.x);
    using y = inputs.y ? toCurves(inputs.y) : undefined;
    using result = await distances(x, y, { metric });
    return await result.toFloat32Array();
  };
}

// The tolerance is the peers' own error, where their Gram matrices cancel.
const byProducts = { tolerance: 1e-3, peers: ["distances.py"] };
const warping = { tolerance: 1e-5, peers: ["warping.py"] };

export const DISTANCES: Record<string, Workload> = {
  knn: { ...byProducts, inputs: { x: { n: 100_000 }, y: { n: 5000 } }, target: 12, prepare: search(EUCLIDEAN) },
  "knn-noise": {
    ...byProducts,
    inputs: { x: { n: 20_000, kind: "noise" }, y: { n: 2000, kind: "noise" } },
    target: 2,
    prepare: search(EUCLIDEAN),
  },
  "knn-one": {
    ...byProducts,
    inputs: { x: { n: 100_000 }, y: { n: SINGLE_QUERIES } },
    target: 20,
    calls: SINGLE_QUERIES,
    async prepare({ x, y: { values, grid } }) {
      const labels = eachRow(x, (row) => row % 10);
      const model = await fitKnn(toCurves(x), labels, EUCLIDEAN);
      return async () => {
        const found: number[] = [];
        for (let at = 0; at < values.length; at += grid.length) {
          using query = toCurves({ values: values.subarray(at, at + grid.length), grid });
          found.push(...(await model.neighbors(query)).distances[0]);
        }
        return found;
      };
    },
  },
  "knn-cosine": {
    ...byProducts,
    inputs: { x: { n: 50_000 }, y: { n: 2000 } },
    target: 4,
    prepare: search({ k: 25, metric: "cosine" }),
  },
  "l2-matrix": { ...byProducts, inputs: { x: { n: 5000 } }, target: 1.2, prepare: matrix("euclidean") },
  "l1-matrix": {
    inputs: { x: { n: 2000 }, y: { n: 2000 } },
    target: 12,
    prepare: matrix("manhattan"),
    tolerance: 1e-5,
    peers: ["distances.py"],
  },
  "dtw-matrix": {
    ...warping,
    inputs: { x: { n: 300, kind: "halved" }, y: { n: 300, kind: "halved" } },
    target: 25,
    prepare: matrix("dtw"),
  },
  "dtw-knn": {
    ...warping,
    inputs: { x: { n: 5000, kind: "halved" }, y: { n: 200, kind: "halved" } },
    target: 6,
    prepare: search({ k: 1, metric: { name: "dtw", window: 0.1 } }),
  },
};
