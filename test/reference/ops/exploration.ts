import {
  align,
  fitHierarchy,
  fitKmeans,
  fitKmedoids,
  fitOutliers,
  fitRegistration,
  invert,
  silhouette,
  spectrum,
  where,
} from "../../../src/index.js";
import type { Adapters } from "../adapter.js";

export const exploration: Adapters = {
  align: async ({ x, warps }, own) => ({ values: await own(await align(x, warps)).toArray() }),
  invert: async ({ x }, own) => ({ values: await own(await invert(x)).toArray() }),
  fitRegistration: async ({ x, ...options }, own) => {
    const { warps, aligned } = own(await fitRegistration(x, options));
    return { warps: await warps.toArray(), aligned: await aligned.toArray() };
  },
  where: async ({ x, ...options }) => ({ values: await where(x, options) }),
  spectrum: async ({ x }, own) => ({ amplitude: await own(await spectrum(x)).amplitude.toArray() }),
  fitKmeans: async ({ x, newdata, ...options }, own) => {
    const model = own(await fitKmeans(x, options));
    const { clusters, inertia } = model;
    return {
      clusters,
      inertia: [inertia],
      centers: await model.centers.toArray(),
      predictions: await model.predict(newdata),
    };
  },
  fitKmedoids: async ({ x, ...options }, own) => {
    const { medoids, clusters } = own(await fitKmedoids(x, options));
    return { medoids, clusters };
  },
  fitHierarchy: async ({ x, k, ...options }, own) => {
    const tree = own(await fitHierarchy(x, options));
    return { heights: tree.heights, clusters: tree.cut(k) };
  },
  silhouette: async ({ x, clusters, ...options }) => ({ values: await silhouette(x, clusters, options) }),
  fitOutliers: async ({ x, ...options }, own) => {
    const { magnitude, shape } = own(await fitOutliers(x, options));
    return { magnitude, shape };
  },
};
