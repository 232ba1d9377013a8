import { fitCurveRegression, fitRandomEffects, fitRegression, pointwiseAnova } from "../../../src/index.js";
import type { Adapters } from "../adapter.js";

export const regression: Adapters = {
  fitRegression: async ({ x, y, newdata, newCovariates: covariates, ...options }, own) => {
    const model = own(await fitRegression(x, y, options));
    return {
      coefficient: (await model.coefficient.toArray())[0],
      predictions: await model.predict(newdata, { covariates }),
      probabilities: model.classes && (await model.probabilities(newdata, { covariates })),
      leaveOneOut: model.leaveOneOut,
    };
  },
  fitCurveRegression: async ({ x, formula, data }, own) => {
    const model = own(await fitCurveRegression(x, { formula, data }));
    return {
      coefficients: await model.coefficients.toArray(),
      standardErrors: await model.standardErrors.toArray(),
      rSquared: (await model.rSquared.toArray())[0],
    };
  },
  pointwiseAnova: async ({ x, groups, seed }) => ({ statistic: (await pointwiseAnova(x, { groups, seed })).statistic }),
  fitRandomEffects: async ({ x }, own) => {
    const { fixed, intercepts, slopes } = own(await fitRandomEffects(x));
    return { fixed, intercepts, slopes };
  },
};
