import { derive, fitBasis, fitFpca, fromFd } from "../../../src/index.js";
import type { Adapters } from "../adapter.js";

export const basis: Adapters = {
  fitBasis: async ({ x, ...options }, own) => {
    const fit = own(await fitBasis(x, options));
    return { values: await fit.toArray(), derivative: await own(await derive(fit)).toArray() };
  },
  fromFd: async ({ fd, ...options }, own) => {
    const x = own(await fromFd(fd, options));
    return { values: await x.toArray(), grid: x.grid };
  },
  fitFpca: async ({ x, newdata, ...options }, own) => {
    const pca = own(await fitFpca(x, options));
    return {
      mean: (await pca.mean.toArray())[0],
      eigenvalues: pca.eigenvalues,
      eigenfunctions: await pca.eigenfunctions.toArray(),
      scores: pca.scores,
      newScores: newdata && (await pca.transform(newdata)),
    };
  },
};
