import { DisposableResult } from "../../core/disposable.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type CurveSource, forEachBatch } from "../../curves/batches.js";
import type { Curves } from "../../curves/curves.js";
import { noteCoverage } from "../../estimator/coverage.js";
import type { Label } from "../../estimator/labels.js";
import type { Outputs, RequestedOutputs } from "../../estimator/outputs.js";

/** The outputs of a model that always predicts. */
export type Predictions<L extends Label> = Outputs<L> & { predictions: L[] };

/** A fitted model that predicts a label for each new curve. It keeps its own hold on the training curves. */
export abstract class CurveModel<L extends Label = Label> extends DisposableResult {
  /** One label for each curve of a sample, or of a stream of batches, of the type given in training. */
  async predict(x: CurveSource, options?: RunOptions): Promise<L[]> {
    return runJob("predict", options, [], async (job) => (await this.score(job, x, {})).predictions);
  }

  /** @internal The predictions and what else is requested, from one pass over the curves. */
  async score(job: Job, x: CurveSource, requested: RequestedOutputs): Promise<Predictions<L>> {
    this.assertLive(job.caller, "the model");
    const scores = this.noScores(requested);
    await forEachBatch(job, x, { takesAny: true }, async (batch) => {
      this.assertLive(job.caller, "the model");
      await job.part(0, 1, () => this.addScores(job, batch, scores));
      noteCoverage(job, batch, this.training.points, this.training.hasGaps);
    });
    return scores;
  }

  /** @internal The body of a classifier's `probabilities`. */
  protected async classShares(x: CurveSource, options?: RunOptions): Promise<number[][]> {
    return runJob("probabilities", options, [], async (job) => {
      const { probabilities = [] } = await this.score(job, x, { probabilities: true });
      return probabilities;
    });
  }

  /** @internal The training grid and curves. */
  abstract get training(): Curves;

  /** @internal Empty lists for those of the requested outputs that this model gives. */
  protected noScores(requested: RequestedOutputs): Predictions<L> {
    return requested.probabilities ? { predictions: [], probabilities: [] } : { predictions: [] };
  }

  /** @internal Appends a batch to each list of `scores`. */
  protected abstract addScores(job: Job, batch: Curves, scores: Predictions<L>): Promise<void>;
}
