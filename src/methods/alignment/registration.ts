import { moments } from "../../../kernels/reduce/moments/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { dot } from "../../../kernels/solve/gram-schmidt.js";
import { DisposableResult } from "../../core/disposable.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { Curves } from "../../curves/curves.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import type { Estimator } from "../../estimator/estimator.js";
import { readParameters } from "../../estimator/parameters.js";
import { curvesOn, onTrainingGrid } from "../../estimator/training-grid.js";
import { gridShares } from "../summaries/time-shares.js";
import { readThrough } from "./align.js";
import { inverseRows, readAt, repeatRow } from "./rows.js";
import {
  findWarps,
  heldAtEnds,
  learnWarps,
  REGISTRATION_PARAMETERS,
  warpModelSchema,
  type RegistrationMethod,
  type RegistrationParameters,
  type WarpModel,
} from "./warp-model.js";

export type { RegistrationMethod, RegistrationParameters } from "./warp-model.js";

/** Options of a registration's `transform` and `warpsOf`. */
export interface TransformOptions extends RunOptions {
  /** For the method `"landmark"`: for each curve, a row of increasing points inside the domain. */
  landmarks?: readonly (ArrayLike<number> | readonly Date[])[];
}

/** Options of `fitRegistration`. */
export interface RegistrationOptions extends RegistrationParameters, TransformOptions {}

interface RegistrationState {
  model: WarpModel;
  aligned: Curves;
  warps: Curves;
  template: Curves;
  amplitudeShare: number;
  phaseShare: number;
}

/** Curves brought into step, and what aligns new ones in the same way. Made by `fitRegistration`. */
export class Registration extends DisposableResult {
  /** Which warps were allowed. */
  readonly method: RegistrationMethod;
  /** The curves after alignment: `align(x, warps)`. */
  readonly aligned: Curves;
  /** For each point of the template's time, the point of each curve's own. */
  readonly warps: Curves;
  /** The one curve that all were aligned to. */
  readonly template: Curves;
  /** The share of the variance that is left in the aligned curves. */
  readonly amplitudeShare: number;
  /** The share that the warps alone would give to copies of the aligned curves' mean. */
  readonly phaseShare: number;
  /** @internal */
  readonly state: RegistrationState;

  /** @internal Takes the curves over. */
  constructor(state: RegistrationState) {
    super([state.aligned, state.warps, state.template]);
    this.state = state;
    this.method = state.model.method;
    this.aligned = state.aligned;
    this.warps = state.warps;
    this.template = state.template;
    this.amplitudeShare = state.amplitudeShare;
    this.phaseShare = state.phaseShare;
  }

  /** New curves aligned to the same template, on its grid. */
  async transform(x: Curves, options?: TransformOptions): Promise<Curves> {
    return runJob("transform", options, ["landmarks"], async (job, read) => {
      this.assertLive(job.caller, "the registration");
      return alignNew(job, this.state.model, x, read.raw("landmarks"));
    });
  }

  /** The warps by which `transform` aligns new curves. */
  async warpsOf(x: Curves, options?: TransformOptions): Promise<Curves> {
    return runJob("warpsOf", options, ["landmarks"], async (job, read) => {
      this.assertLive(job.caller, "the registration");
      const { model } = this.state;
      return job.own(
        curvesOn(job.caller, model.training, await newWarps(job, model, x, read.raw("landmarks")), x.layout.ids),
      );
    });
  }

  /** @internal */
  protected override describe(): string {
    const [amplitude, phase] = [this.amplitudeShare, this.phaseShare].map((share) => (100 * share).toFixed(1));
    return `${this.method} registration of ${this.aligned.length} curves\nvariance: ${amplitude}% amplitude, ${phase}% phase`;
  }
}

/**
 * Separates when things happen from how large they are, by warping each curve's time towards a template. The default
 * is the elastic method of Srivastava et al. (2011); the variance is split as by Tucker, Wu and Srivastava (2013).
 *
 * @example
 * ```ts
 * const { aligned, warps, phaseShare } = await fitRegistration(x);
 * ```
 */
export async function fitRegistration(x: Curves, options?: RegistrationOptions): Promise<Registration> {
  return runJob("fitRegistration", options, [...Object.keys(REGISTRATION_PARAMETERS), "landmarks"], (job, read) => {
    const landmarks = read.raw("landmarks");
    const choices = ["elastic", "shift", "affine", "landmark"];
    const method = {
      ...REGISTRATION_PARAMETERS.method,
      choices,
      ...(landmarks !== undefined && { default: "landmark" as const }),
    };
    const parameters = readParameters(read, { ...REGISTRATION_PARAMETERS, method });
    if (parameters.method === "landmark" && parameters.template)
      throw read.invalid("template", "left out with landmarks");
    if (parameters.method !== "landmark" && landmarks)
      throw read.invalid("method", '"landmark" where landmarks are given');
    return register(job, x, parameters, landmarks);
  });
}

async function register(
  job: Job,
  x: Curves,
  parameters: RegistrationParameters,
  landmarks?: unknown,
): Promise<Registration> {
  job.stage(0.9);
  const { model, filled, warps, template } = await job.part(0, 1, () => learnWarps(job, x, parameters, landmarks));
  job.stage(0.1);
  const { training } = model;
  const { grid } = training;
  const held = await heldAtEnds(job, warps, grid);
  const aligned = await readThrough(job, x, held, {});

  const varianceOf = async (rows: HostMatrix): Promise<[number, Float64Array]> => {
    const { xx, meanX } = await moments(quietly(job), { x: rows, axis: "columns" });
    return [dot(xx, gridShares(grid)), meanX];
  };
  const [amplitude, mean] = await varianceOf(
    await (await onTrainingGrid(job, aligned, training, { isQuiet: true })).matrix(job),
  );
  const [phase] = await varianceOf(
    await readAt(job, await repeatRow(job, mean, x.length), grid, await inverseRows(job, warps, grid)),
  );
  const varies = (amplitude + phase) / x.length > (await typicalRoundingError(job, filled)) ** 2;
  return job.own(
    new Registration({
      model,
      aligned: job.keep(aligned),
      warps: curvesOn(job.caller, training, held, x.layout.ids),
      template: curvesOn(job.caller, training, template ?? mean, null),
      amplitudeShare: varies ? amplitude / (amplitude + phase) : 1,
      phaseShare: varies ? phase / (amplitude + phase) : 0,
    }),
  );
}

async function newWarps(job: Job, model: WarpModel, x: Curves, landmarks?: unknown): Promise<Float64Array> {
  const filled = await onTrainingGrid(job, x, model.training, { areNew: true });
  return heldAtEnds(job, await findWarps(job, model, filled, landmarks), model.training.grid);
}

async function alignNew(job: Job, model: WarpModel, x: Curves, landmarks?: unknown): Promise<Curves> {
  const { grid: points, gridType, domain } = model.training;
  return readThrough(job, x, await newWarps(job, model, x, landmarks), { points, gridType, domain });
}

const declaration = {
  kind: "registration",
  help: "Aligns curves in time to a template",
  takes: "curves",
  parameters: REGISTRATION_PARAMETERS,
  outputs: ["curves"],
} as const;

export const registration: Estimator<"curves", RegistrationParameters, Registration, RegistrationState> = {
  ...declaration,
  fit: (x, { job, parameters }) => register(job, x, parameters),
  apply: async ({ state }, x, { job }) => ({ curves: await alignNew(job, state.model, x) }),
  state: (s) =>
    s.object<RegistrationState>({
      model: warpModelSchema(s),
      aligned: s.curves,
      warps: s.curves,
      template: s.curves,
      amplitudeShare: s.nonNegative,
      phaseShare: s.nonNegative,
    }),
  save: ({ state }) => state,
  load: (state) => new Registration(state),
  standalone: { modelClass: Registration, curves: ({ template }) => template },
};

/** A step keeps the template alone, without the training curves. */
export const registrationStep: Estimator<"curves", RegistrationParameters, WarpModel> = {
  ...declaration,
  fit: async (x, { job, parameters }) => (await learnWarps(job, x, parameters)).model,
  apply: async (model, x, { job }) => ({ curves: await alignNew(job, model, x) }),
  state: warpModelSchema,
};
