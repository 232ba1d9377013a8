import { range } from "d3-array";
import { banded } from "../../../kernels/product/banded/index.js";
import { transformRows } from "../../../kernels/rows/transform/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { Job } from "../../core/job.js";
import { sideBySide } from "../../curves/mask.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import { buildOperator } from "../../curves/stores/basis/operators.js";
import type { FeatureEstimator } from "../../estimator/estimator.js";
import {
  learnTrainingGrid,
  onTrainingGrid,
  type TrainingGrid,
  trainingGridSchema,
} from "../../estimator/training-grid.js";
/** Daubechies' scaling filters: Haar's, the extremal phase one of length 4, and the least asymmetric one of length 8. */
const FILTERS = {
  haar: [Math.SQRT1_2, Math.SQRT1_2],
  d4: [0.4829629131445341, 0.8365163037378077, 0.2241438680420134, -0.1294095225512603],
  la8: [
    -0.0757657147895022, -0.0296355276460025, 0.497618667632775, 0.8037387518051321, 0.2978577956053061,
    -0.0992195435766335, -0.0126039672620313, 0.0322231006040515,
  ],
};

/** The wavelets of `steps.wavelets`. */
export type WaveletName = "haar" | "d4" | "la8";

interface WaveletModel {
  training: TrainingGrid;
  filter: WaveletName;
  levels: number;
}

/** The number of details at each level: it halves for as long as the filter fits. */
function levelSizes(m: number, filter: WaveletName): number[] {
  return m < FILTERS[filter].length ? [] : [Math.ceil(m / 2), ...levelSizes(Math.ceil(m / 2), filter)];
}

export const waveletsStep: FeatureEstimator<"curves", { filter: WaveletName; levels?: number }, WaveletModel> = {
  kind: "wavelets",
  help: "The coefficients of an orthogonal wavelet transform",
  takes: "curves",
  parameters: {
    filter: { type: "choice", choices: ["haar", "d4", "la8"], default: "la8", help: "The wavelet" },
    levels: { type: "integer", min: 1, help: "The depth of the pyramid; by default as many as fit" },
  },
  outputs: ["features"],
  async fit(x, { job, parameters: { filter, levels } }) {
    const training = await learnTrainingGrid(job, x);
    const most = levelSizes(x.points.length, filter).length;
    if ((levels ?? 1) <= most) return { training, filter, levels: levels ?? most };
    const problem = `${x.points.length} points bear ${most} levels of ${filter}, not ${levels ?? 1}; use fewer levels, or a shorter filter`;
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  },
  featureNames({ training, filter, levels }) {
    const sizes = levelSizes(training.grid.length, filter).slice(0, levels);
    const named = (prefix: string, size: number): string[] => range(size).map((k) => `${prefix}_${k + 1}`);
    return [...sizes.flatMap((size, level) => named(`d${level + 1}`, size)), ...named(`s${levels}`, sizes[levels - 1])];
  },
  async apply({ training, filter, levels }, x, { job }) {
    const parts = await pyramid(
      job,
      await (await onTrainingGrid(job, x, training, { isQuiet: true })).matrix(job),
      FILTERS[filter],
      levels,
    );
    return {
      features: sideBySide(
        parts.map((part) => part.values as Float64Array),
        x.length,
      ),
    };
  },
  async featureErrors(model, x, job) {
    return new Float64Array(waveletsStep.featureNames(model).length).fill(
      2 ** (model.levels / 2) * (await typicalRoundingError(job, x)),
    );
  },
  state: (s) =>
    s.refine(
      s.object({ training: trainingGridSchema(s), filter: s.choice("haar", "d4", "la8"), levels: s.positiveCount }),
      ({ training, filter, levels }) => levels <= levelSizes(training.grid.length, filter).length,
    ),
};

/** Mallat's (1989) pyramid with periodic ends, as Percival and Walden (2000) index it: details, then the last smooth. */
async function pyramid(job: Job, x: HostMatrix, scaling: number[], levels: number): Promise<HostMatrix[]> {
  if (levels === 0) return [x];
  const [width, half] = [scaling.length, Math.ceil(x.columns / 2)];
  // A level of odd length repeats its last value.
  const columns = new Int32Array(2 * half + width - 2).map((_, j) =>
    Math.min(x.columns - 1, (j + 2 * half * width + 2 - width) % (2 * half)),
  );
  const wrapped = (await transformRows(quietly(job), { x, steps: ["select"], columns })).values as HostMatrix;
  const filtered = (taps: number[]): Promise<HostMatrix> =>
    banded(quietly(job), {
      x: wrapped,
      operator: buildOperator(half, width, (t, weights) => (weights.set(taps.toReversed()), 2 * t)),
    });
  const details = await filtered(scaling.map((_, l) => (-1) ** l * scaling[width - 1 - l]));
  return [details, ...(await pyramid(job, await filtered(scaling), scaling, levels - 1))];
}
