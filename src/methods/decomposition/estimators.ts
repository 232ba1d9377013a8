import type { Estimator, FeatureEstimator } from "../../estimator/estimator.js";
import type { StateSchema, StateSchemas } from "../../estimator/state.js";
import { quadratureOf, trainingGridFields } from "../../estimator/training-grid.js";
import { fitFpca, FPCA_PARAMETERS, type FpcaOptions, type FpcaParameters } from "./fit.js";
import { Fpca } from "./fpca.js";
import { reconstructCurves } from "./reconstruct.js";
import { scoreCurves } from "./scores.js";
import type { FpcaModel, FpcaState } from "./state.js";
import { fpcaSums, mergeFpcaSums, type FpcaSums } from "./sums.js";

function componentFields(s: StateSchemas): { [Name in keyof Required<FpcaModel>]: StateSchema<FpcaModel[Name]> } {
  return {
    ...trainingGridFields(s),
    noiseVariance: s.optional(s.nonNegative),
    rotation: s.optional(s.finiteDoubles),
    count: s.count,
    mean: s.finiteDoubles,
    eigenvalues: s.refine(s.finiteDoubles, (values) => values.every((value) => value >= 0)),
    eigenfunctions: s.finiteDoubles,
    totalVariance: s.nonNegative,
    residualVariance: s.nonNegative,
    scoreMethod: s.choice("integral", "leastSquares"),
    completion: s.nullable(s.object({ rank: s.count, iterations: s.count, converged: s.boolean, sparse: s.boolean })),
  };
}

function fitsGrid(model: FpcaModel): boolean {
  const [m, k] = [model.grid.length, model.eigenvalues.length];
  const { mean, eigenfunctions, rotation } = model;
  return (
    m > 1 &&
    mean.length === m &&
    eigenfunctions.length === m * k &&
    (rotation?.length ?? k * k) === k * k &&
    quadratureOf(model).length === m
  );
}

function componentNames({ eigenvalues }: FpcaModel | Fpca): string[] {
  return Array.from(eigenvalues, (_, a) => `pc_${a + 1}`);
}

export const fpca: FeatureEstimator<"curves", FpcaParameters, Fpca, FpcaState> = {
  kind: "fpca",
  help: "Functional principal components",
  takes: "curves",
  parameters: FPCA_PARAMETERS,
  outputs: ["features"],
  fit: (x, { parameters, run }) => fitFpca(x, { ...parameters, ...run }),
  partial: (x, { run }) => fpcaSums(x, run),
  async merge(parts, { parameters, run }) {
    return fitFpca(await mergeFpcaSums(parts as FpcaSums[], { signal: run.signal }), { ...parameters, ...run });
  },
  featureNames: componentNames,
  apply: async ({ model }, x, { job }) => ({ features: await scoreCurves(job, model, x, 1, { areNew: true }) }),
  state: (s) =>
    s.refine(
      s.object<FpcaState>({ ...componentFields(s), ids: s.ids, scores: s.doubles }),
      (state) => fitsGrid(state) && state.scores.length === state.ids.length * state.eigenvalues.length,
    ),
  save: ({ state }) => state,
  load: (state) => Fpca.fromState(state),
  standalone: { modelClass: Fpca, curves: ({ mean }) => mean },
};

/** A step keeps the components alone, without the training curves' ids and scores. */
export const fpcaStep: FeatureEstimator<
  "curves",
  Required<Pick<FpcaOptions, "pve" | "scores">> &
    Pick<FpcaOptions, "components" | "smooth" | "rotation" | "channelWeights">,
  FpcaModel
> = {
  kind: "fpca",
  help: "Scores on the training curves' principal components",
  joinsChannels: true,
  takes: "curves",
  parameters: FPCA_PARAMETERS,
  outputs: ["features"],
  fit: async (x, context) => context.job.own(await fpca.fit(x, context)).model,
  featureNames: componentNames,
  apply: async (model, x, { job }) => ({ features: await scoreCurves(job, model, x) }),
  state: (s) => s.refine(s.object<FpcaModel>(componentFields(s)), fitsGrid),
};

export const smoothFpcaStep: Estimator<"curves", { pve: number; components?: number }, FpcaModel> = {
  kind: "smoothFpca",
  help: "Smooths and completes sparse curves by the smooth components of the training sample",
  takes: "curves",
  parameters: /* @__PURE__ */ (({ pve, components }) => ({ pve, components }))(FPCA_PARAMETERS),
  outputs: ["curves"],
  fit: async (x, { job, parameters, run }) => job.own(await fitFpca(x, { ...parameters, smooth: true, ...run })).model,
  async apply(model, x, { job }) {
    const { grid: points, gridType, domain, eigenvalues } = model;
    const scores = await scoreCurves(job, model, x);
    const rows = x.ids.map((_, i) => scores.subarray(i * eigenvalues.length, (i + 1) * eigenvalues.length));
    return {
      curves: await reconstructCurves(job, model, rows, {
        points,
        gridType,
        domain,
        ids: x.layout.ids,
        interpolation: "linear",
      }),
    };
  },
  state: (s) => fpcaStep.state(s),
};
