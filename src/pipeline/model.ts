import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { RunOptions } from "../core/job.js";
import { show } from "../core/options.js";
import type { CurveSource } from "../curves/batches.js";
import type { Estimator, Standalone } from "../estimator/estimator.js";
import type { Label } from "../estimator/labels.js";
import { Registration } from "../methods/alignment/registration.js";
import type { Fpca } from "../methods/decomposition/fpca.js";
import { RandomEffects } from "../methods/regression/random-effects.js";
import { modelEstimators, type learners } from "./kinds.js";
import { Pipeline, type TableSource } from "./pipeline.js";

/** Anything fitted that can be saved: a model that has a class of its own, or a pipeline. Tell them apart with `instanceof`. */
export type Model =
  | Extract<Awaited<ReturnType<(typeof learners)[keyof typeof learners]["estimator"]["fit"]>>, Disposable>
  | Fpca
  | RandomEffects
  | Registration
  | Pipeline;

/** A model whose class is known only once its file is read. */
export type LoadedModel = Model & {
  /** One label a row: of a table for a pipeline, of curves for any other model. A model that has none refuses. */
  predict<R>(data: CurveSource | TableSource<R>, options?: RunOptions): Promise<Label[]>;
};

/** The columns that a model of bare curves was fitted on, where its file names them. */
export interface ColumnNames {
  curve?: string;
  target?: string;
}

/** Set on loading, for those who score tables. */
export const columnNames = new WeakMap<Model, ColumnNames>();

type StandaloneEstimator = Estimator & { standalone: Standalone<unknown> };

export function standaloneEstimators(): StandaloneEstimator[] {
  return modelEstimators().filter((estimator): estimator is StandaloneEstimator => estimator.standalone !== undefined);
}

/** The declaration of a model other than a pipeline. */
export function estimatorOf(caller: string, model: unknown): StandaloneEstimator {
  const estimator = standaloneEstimators().find(({ standalone }) => model instanceof standalone.modelClass);
  if (estimator) return estimator;
  const problem = `the model must be a result of fitKnn or another fit function, or of loadModel, got ${show(model)}`;
  throw new TensorFdaError("INVALID_INPUT", caller, problem);
}

export function expectModel(caller: string, model: Model): void {
  if (!(model instanceof Pipeline)) estimatorOf(caller, model);
  model.assertLive(caller, "the model");
}
