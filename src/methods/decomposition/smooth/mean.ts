import { least } from "d3-array";
import { factorBand, solveBand } from "../../../../kernels/solve/band-matrix.js";
import { applyOperator } from "../../../curves/stores/basis/operators.js";
import type { Space } from "../../../curves/stores/basis/space.js";
import { addMultiple, total } from "../../../linalg/vectors.js";
import { roughnessMatrix, weightedSquare } from "../../bases/unit-splines.js";
import { type Observations, sumsByPlace, sumWithout } from "./observations.js";
/** The coefficients of a penalised spline through all values. Its penalty best predicts held-out curves. */
export function smoothMean(data: Observations, space: Space): Float64Array {
  const { k } = space.basis;
  const design = space.rows(data.places);
  const roughness = roughnessMatrix(space);
  const [counts, sums] = [sumsByPlace(data, () => 1), sumsByPlace(data, (value) => value)];
  const fitter = (held: number): ((penalty: number) => Float64Array) => {
    const [count, sum] = [sumWithout(counts, held), sumWithout(sums, held)];
    const normal = weightedSquare(design, k, (j) => count[j]);
    const target = new Float64Array(k);
    design.starts.forEach((start, j) =>
      addMultiple(target.subarray(start), design.weights.subarray(4 * j, 4 * j + 4), sum[j]),
    );
    return (penalty) => {
      const system = { ...normal, entries: normal.entries.slice() };
      addMultiple(system.entries, roughness.entries, penalty * data.values.length);
      factorBand(system, 1e-12);
      return solveBand(system, target.slice());
    };
  };
  const fitters = counts.map((_, fold) => fitter(fold));
  const errorOf = (penalty: number): number =>
    total(
      fitters.map((fit, fold) =>
        total(
          applyOperator(design, fit(penalty)).map((value, j) => value * (counts[fold][j] * value - 2 * sums[fold][j])),
        ),
      ),
    );
  const penalties = Array.from({ length: 27 }, (_, step) => 10 ** (-step / 2));
  return fitter(-1)(least(penalties, errorOf) as number);
}
