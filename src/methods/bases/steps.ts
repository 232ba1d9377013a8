import { range } from "d3-array";
import { Job } from "../../core/job.js";
import { roundingError } from "../../core/rounding.js";
import { forEachBatch } from "../../curves/batches.js";
import { Curves } from "../../curves/curves.js";
import { valuesAt } from "../../curves/interpolation/evaluate.js";
import { typicalRoundingError, typicalSize } from "../../curves/rounding.js";
import type { Basis } from "../../curves/stores/basis/space.js";
import { zoom } from "../../curves/zoom.js";
import type { Estimator, FeatureEstimator } from "../../estimator/estimator.js";
import type { StateSchema, StateSchemas } from "../../estimator/state.js";
import { axisOf, curvesOn, type GridAxis } from "../../estimator/training-grid.js";
import { stack } from "../../linalg/vectors.js";
import { BasisCurves } from "./basis-curves.js";
import { fitBasis, makeSpace } from "./fit-basis.js";
import { fitPenalized } from "./penalized-fit.js";
interface BasisModel extends GridAxis {
  basis: Basis["name"];
  k: number;
  penalty: number;
}

export const basisStep: FeatureEstimator<"curves", { basis: Basis["name"]; k?: number; penalty?: number }, BasisModel> =
  {
    kind: "basis",
    help: "The coefficients of each curve in a basis",
    takes: "curves",
    parameters: {
      basis: { type: "choice", choices: ["cr", "bspline", "fourier"], default: "cr", help: "The functions" },
      k: { type: "integer", min: 1, help: "Their number; by default 25, or all there can be" },
      penalty: {
        type: "number",
        min: 0,
        help: "The weight of roughness; by default one is chosen for all training curves",
      },
    },
    outputs: ["features"],
    async fit(x, { job, parameters, run }) {
      const { basis, fit } = job.own(
        await fitBasis(x, { ...parameters, global: parameters.penalty === undefined, ...run }),
      );
      return { ...axisOf(x.layout), basis: basis.name, k: basis.k, penalty: fit?.penalties.find(Number.isFinite) ?? 0 };
    },
    featureNames: ({ k }) => range(k).map((a) => `basis_${a + 1}`),
    async apply(model, x, { job }) {
      const features = new Float64Array(x.length * model.k);
      await forEachFit(job, model, x, ({ coefficients }, firstRow) =>
        features.set(stack(coefficients), firstRow * model.k),
      );
      return { features };
    },
    async featureErrors({ k }, x, job) {
      const { low, high } = await x.ranges(job);
      const shape = roundingError(typicalSize(high.map((most, i) => most - low[i])), "float32");
      return new Float64Array(k).fill(4 * shape + (await typicalRoundingError(job, x)));
    },
    state: (s) => s.object<BasisModel>({ ...basisFields(s), penalty: s.nonNegative }),
  };

/** Without a penalty, each curve chooses its own. */
type BasisSmoother = Omit<BasisModel, "penalty"> & { penalty?: number };

export const smoothBasisStep: Estimator<
  "curves",
  { basis: Basis["name"]; k?: number; penalty?: number },
  BasisSmoother
> = {
  kind: "smoothBasis",
  help: "Smooths each curve by a penalised spline or Fourier series",
  takes: "curves",
  parameters: /* @__PURE__ */ Object.assign({}, basisStep.parameters, {
    penalty: {
      type: "number",
      min: 0,
      help: "The weight of roughness; by default one is chosen for each curve",
    } as const,
  }),
  outputs: ["curves"],
  async fit(x, { job, parameters }) {
    // One curve is enough to check the parameters.
    const { basis } = job.own(await fitBasis(job.own(x.slice(0, 1)), parameters));
    return { ...axisOf(x.layout), basis: basis.name, k: basis.k, penalty: parameters.penalty };
  },
  async apply(model, x, { job }) {
    const values = new Float64Array(x.length * model.grid.length);
    await forEachFit(job, model, x, async (fitted, firstRow) => {
      values.set(
        await valuesAt(job, fitted, { at: model.grid, width: model.grid.length }),
        firstRow * model.grid.length,
      );
    });
    return { curves: curvesOn(job.caller, model, values, x.layout.ids) };
  },
  state: (s) => s.object<BasisSmoother>({ ...basisFields(s), penalty: s.optional(s.nonNegative) }),
};

function basisFields(s: StateSchemas): {
  [Name in Exclude<keyof BasisModel, "penalty">]: StateSchema<BasisModel[Name]>;
} {
  return {
    grid: s.grid,
    gridType: s.gridType,
    domain: s.domain,
    basis: s.choice("cr", "bspline", "fourier"),
    k: s.positiveCount,
  };
}

/** Fits new curves in the training basis, some at a time. */
async function forEachFit(
  job: Job,
  { grid: points, domain, basis, k, penalty }: BasisSmoother,
  x: Curves,
  visit: (fitted: BasisCurves, firstRow: number) => void | Promise<void>,
): Promise<void> {
  const space = makeSpace({ points, domain }, basis, k);
  const choice = penalty === undefined ? "each" : penalty > 0 ? "given" : "off";
  await forEachBatch(job, x, {}, async (batch, firstRow) => {
    // The basis says nothing beyond the training domain.
    const inside = job.own(await zoom(batch, { left: domain[0], right: domain[1] }));
    const expansion = await fitPenalized(job, inside, space, domain, { choice, value: penalty ?? 0 });
    await visit(job.own(BasisCurves.of(expansion, { ...inside.layout, domain })), firstRow);
  });
}
