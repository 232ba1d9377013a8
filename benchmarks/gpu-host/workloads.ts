import { derive, fitKnn, fitRocket, integrate, smooth } from "tensorfda";
import { WORKLOADS } from "../workloads/index.js";
import { falls } from "../workloads/learning.js";
import { eachRow, flatten, toCurves, type Workload } from "../workloads/workload.js";

/** `target` is the least ratio of the time on WebAssembly to the host's share of the time on a GPU. */
type GpuWorkload = Pick<Workload, "inputs" | "prepare" | "target"> & { work: string };

const asOnProcessor = (name: string, target: number, work: string): GpuWorkload => ({
  ...WORKLOADS[name],
  target,
  work,
});

/**
 * To add a workload, add a line. A kernel that reads an array back itself also needs a line in test/support/stand-in/layouts.ts.
 */
export const GPU_WORKLOADS: Record<string, GpuWorkload> = {
  knn: asOnProcessor("knn", 4, "Fit 100,000 curves and search for 5,000"),
  "knn-fitted": {
    ...asOnProcessor("knn", 10, "The search alone"),
    async prepare({ x, y }) {
      const labels = eachRow(x, (row) => row % 10);
      const model = await fitKnn(toCurves(x), labels, { k: 5, metric: "euclidean" });
      return async () => {
        using queries = toCurves(y);
        return flatten((await model.neighbors(queries)).distances);
      };
    },
  },
  calculus: asOnProcessor("calculus", 2, "Smooth, derive and integrate 100,000"),
  "calculus-resident": {
    ...asOnProcessor("calculus", 10, "Again, on the same `Curves`"),
    prepare(inputs) {
      const x = toCurves(inputs.x);
      return async () => {
        using smoothed = await smooth(x, { method: "savgol", window: 15, degree: 4 });
        using slopes = await derive(smoothed);
        return await integrate(slopes);
      };
    },
  },
  fpca: asOnProcessor("fpca", 3, "10 components and the scores of 100,000"),
  "l2-matrix": asOnProcessor("l2-matrix", 2, "5,000 curves with themselves"),
  "l1-matrix": asOnProcessor("l1-matrix", 4, "2,000 by 2,000"),
  "dtw-matrix": asOnProcessor("dtw-matrix", 40, "300 by 300, of 128 points"),
  kmeans: asOnProcessor("kmeans", 5, "20 iterations on 100,000"),
  rocket: {
    ...asOnProcessor("rocket", 5, "The features of 5,000, left on the device"),
    async prepare({ x, y }) {
      const model = await fitRocket(toCurves(x), falls(x));
      return async () => {
        using queries = toCurves(y);
        const features = await model.toTensor(queries);
        features.dispose();
        return features.shape;
      };
    },
  },
};
