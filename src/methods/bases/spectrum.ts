import { range } from "d3-array";
import { fourier } from "../../../kernels/rows/fourier/index.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { DisposableResult } from "../../core/disposable.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { mapChannels } from "../../curves/channels.js";
import { Curves } from "../../curves/curves.js";
import { countingPoints, isEvenGrid } from "../../curves/grid.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import type { FeatureEstimator } from "../../estimator/estimator.js";
import {
  learnTrainingGrid,
  onTrainingGrid,
  trainingGridSchema,
  type TrainingGrid,
} from "../../estimator/training-grid.js";

/** The discrete Fourier transform of each curve. Made by `spectrum`. Its grid counts cycles over the curves' points. */
export class Spectrum extends DisposableResult {
  /** The modulus at each frequency, not normalised. */
  readonly amplitude: Curves;
  /** The argument, from -pi to pi; 0 where there is no amplitude. */
  readonly phase: Curves;

  /** @internal Takes the curves over. */
  constructor(amplitude: Curves, phase: Curves) {
    super([amplitude, phase]);
    this.amplitude = amplitude;
    this.phase = phase;
  }

  /** @internal */
  protected override describe(): string {
    return `spectrum of ${this.amplitude.length} curves: .amplitude and .phase\n${this.amplitude}`;
  }
}

/**
 * Amplitude and phase at the frequencies 0 to `floor(m / 2)`, as R's `fft` has them, by the algorithm of Bluestein
 * (1970). The grid must be even; gaps are bridged.
 *
 * @example
 * ```ts
 * const { amplitude } = await spectrum(x);
 * ```
 */
export async function spectrum(x: Curves, options?: RunOptions): Promise<Spectrum> {
  return runJob("spectrum", options, [], async (job) => {
    const phases = new Map<string, Curves>();
    const amplitude = await mapChannels(job, x, async (channel, name) => {
      const filled = await onTrainingGrid(job, channel, await learnEvenGrid(job, channel));
      const parts = await fourier(job, { x: await filled.matrix(job) });
      const last = parts.phase.columns - 1;
      const layout = { points: countingPoints(last + 1), gridType: "number", domain: [0, last] } as const;
      phases.set(name, filled.withMatrix(job, parts.phase, layout));
      return filled.withMatrix(job, parts.amplitude, layout);
    });
    const phase = await mapChannels(job, x, async (_, name) => phases.get(name) as Curves);
    return job.own(new Spectrum(job.keep(amplitude), job.keep(phase)));
  });
}

async function learnEvenGrid(job: Job, x: Curves): Promise<TrainingGrid> {
  const training = await learnTrainingGrid(job, x);
  if (isEvenGrid(training.grid)) return training;
  const advice = `use interpolate(x, { grid: { points: ${training.grid.length} } }) first`;
  throw new TensorFdaError("INVALID_GRID", job.caller, `a spectrum needs evenly spaced points; ${advice}`);
}

export const spectrumStep: FeatureEstimator<
  "curves",
  { part: "amplitude" | "phase" },
  { training: TrainingGrid; part: "amplitude" | "phase" }
> = {
  kind: "spectrum",
  help: "The amplitude or phase at each frequency",
  takes: "curves",
  parameters: {
    part: { type: "choice", choices: ["amplitude", "phase"], default: "amplitude", help: "What becomes the features" },
  },
  outputs: ["features"],
  fit: async (x, { job, parameters: { part } }) => ({ training: await learnEvenGrid(job, x), part }),
  featureNames: ({ training, part }) => range((training.grid.length >> 1) + 1).map((cycles) => `${part}_${cycles}`),
  async apply({ training, part }, x, { job }) {
    const filled = await onTrainingGrid(job, x, training, { isQuiet: true });
    return { features: (await fourier(job, { x: await filled.matrix(job) }))[part].values };
  },
  async featureErrors(model, x, job) {
    const error = model.part === "phase" ? 0 : model.training.grid.length * (await typicalRoundingError(job, x));
    return spectrumStep.featureNames(model).map(() => error);
  },
  state: (s) => s.object({ training: trainingGridSchema(s), part: s.choice("amplitude", "phase") }),
};
