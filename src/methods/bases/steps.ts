import { range } from "d3-array";
import { roundingError } from "../../core/rounding.js";
import { forEachBatch } from "../../curves/batches.js";
import { typicalRoundingError, typicalSize } from "../../curves/rounding.js";
import type { Basis } from "../../curves/stores/basis/space.js";
import { zoom } from "../../curves/zoom.js";
import type { FeatureEstimator } from "../../estimator/estimator.js";
import { axisOf, type GridAxis } from "../../estimator/training-grid.js";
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
    async apply({ grid: points, domain, basis, k, penalty }, x, { job }) {
      const features = new Float64Array(x.length * k);
      const space = makeSpace({ points, domain }, basis, k);
      await forEachBatch(job, x, {}, async (batch, firstRow) => {
        // The basis says nothing beyond the training domain.
        const inside = job.own(await zoom(batch, { left: domain[0], right: domain[1] }));
        const expansion = await fitPenalized(job, inside, space, domain, {
          choice: penalty > 0 ? "given" : "off",
          value: penalty,
        });
        features.set(stack(job.own(BasisCurves.of(expansion, inside.layout)).coefficients), firstRow * k);
      });
      return { features };
    },
    async featureErrors({ k }, x, job) {
      const { low, high } = await x.ranges(job);
      const shape = roundingError(typicalSize(high.map((most, i) => most - low[i])), "float32");
      return new Float64Array(k).fill(4 * shape + (await typicalRoundingError(job, x)));
    },
    state: (s) =>
      s.object<BasisModel>({
        grid: s.grid,
        gridType: s.gridType,
        domain: s.domain,
        basis: s.choice("cr", "bspline", "fourier"),
        k: s.positiveCount,
        penalty: s.nonNegative,
      }),
  };
