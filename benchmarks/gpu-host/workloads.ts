import { derive, fitKnn, integrate, smooth } from "tensorfda";
import { WORKLOADS } from "../workloads/index.js";
import { eachRow, toCurves, type Workload } from "../workloads/workload.js";

/** `target` is the least ratio of the time on WebAssembly to the host's share of the time on a GPU. */
type GpuWorkload = Pick<Workload, "inputs" | "prepare" | "target">;

const asOnProcessor = (name: string, target: number): GpuWorkload => ({ ...WORKLOADS[name], target });

/** A kernel that reads an array back itself also needs a line in test/support/stand-in/layouts.ts. */
export const GPU_WORKLOADS: Record<string, GpuWorkload> = {
  knn: asOnProcessor("knn", 4),
  "knn-fitted": {
    ...asOnProcessor("knn", 10),
    async prepare({ x, y }) {
      const labels = eachRow(x, (row) => row % 10);
      const model = await fitKnn(toCurves(x), labels, { k: 5, metric: "euclidean" });
      return async () => {
        using queries = toCurves(y);
        return (await model.neighbors(queries)).distances.flat();
      };
    },
  },
  calculus: asOnProcessor("calculus", 2),
  "calculus-resident": {
    ...asOnProcessor("calculus", 10),
    prepare(inputs) {
      const x = toCurves(inputs.x);
      return async () => {
        using smoothed = await smooth(x, { method: "savgol", window: 15, degree: 4 });
        using slopes = await derive(smoothed);
        return await integrate(slopes);
      };
    },
  },
  fpca: asOnProcessor("fpca", 3),
  "l2-matrix": asOnProcessor("l2-matrix", 2),
  "l1-matrix": asOnProcessor("l1-matrix", 4),
  "dtw-matrix": asOnProcessor("dtw-matrix", 40),
};
