import { Job, runJob, type RunOptions } from "../../core/job.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { Curves } from "../../curves/curves.js";
import type { Estimator } from "../../estimator/estimator.js";
import { readParameters, type ParameterTable } from "../../estimator/parameters.js";
import { total } from "../../linalg/vectors.js";
import { COMPARISON_PARAMETERS, type Comparison, type ComparisonOptions } from "../distance/comparison.js";
import {
  comparisonSchema,
  countOf,
  restoreCurves,
  trainingRecord,
  trainingSchema,
  type CurvesRecord,
} from "../distance/curves-record.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { allDistances, CLUSTER_COUNT, Clustering, renumber, rowsSchema, sizesOf } from "./clustering.js";
import { fasterPam } from "./faster-pam.js";

/** How k-medoids is fitted. */
export interface KmedoidsParameters extends ComparisonOptions {
  /** The number of clusters. Default 2. */
  k?: number;
}

/** Options of `fitKmedoids`. */
export interface KmedoidsOptions extends KmedoidsParameters, RunOptions {}

const PARAMETERS: ParameterTable<KmedoidsParameters> = { ...COMPARISON_PARAMETERS, k: CLUSTER_COUNT };

interface KmedoidsState {
  comparison: Comparison;
  medoids: Int32Array;
  clusters: Int32Array;
  cost: number;
}

/** Clusters around curves of the sample. Made by `fitKmedoids`. */
export class Kmedoids extends Clustering {
  /** The row of each cluster's most central curve. */
  readonly medoids: number[];
  /** Those curves. */
  readonly centers: Curves;
  /** The sum of the distances from each curve to its medoid. */
  readonly cost: number;
  /** @internal */
  readonly state: KmedoidsState;

  /** @internal */
  constructor(reference: ReferenceSet, state: KmedoidsState) {
    const centers = reference.curves.take(state.medoids);
    super(reference, state.clusters, sizesOf(state.clusters, state.medoids.length), [centers]);
    this.state = state;
    this.medoids = Array.from(state.medoids);
    this.centers = centers;
    this.cost = state.cost;
  }

  /** @internal */
  protected override describe(): string {
    const rows = this.sizes.map((size, cluster) => [cluster, size, String(this.centers.ids[cluster])]);
    const title = `k-medoids of ${this.clusters.length} curves, cost ${formatNumber(this.cost)}`;
    return `${title}\n${formatTable(["cluster", "curves", "medoid"], rows)}`;
  }
}

/**
 * Partitioning around medoids under any metric, by FasterPAM (Schubert and Rousseeuw, 2021) from PAM's greedy start.
 * Time and memory grow with the square of the curves.
 *
 * @example
 * ```ts
 * const { medoids, clusters } = await fitKmedoids(x, { k: 2, metric: "dtw" });
 * ```
 */
export async function fitKmedoids(x: Curves, options?: KmedoidsOptions): Promise<Kmedoids> {
  return runJob("fitKmedoids", options, Object.keys(PARAMETERS), (job, read) =>
    partition(job, x, readParameters(read, PARAMETERS)),
  );
}

async function partition(job: Job, x: Curves, { k = 2, ...options }: KmedoidsParameters): Promise<Kmedoids> {
  const comparison = options as Comparison;
  const found = await fasterPam(job, await job.part(0, 0.7, () => allDistances(job, x, comparison)), k);
  const { clusters, order } = renumber(found.clusters, k);
  const medoids = Int32Array.from(order, (old) => found.medoids[old]);
  return restore(job, x, { comparison, medoids, clusters, cost: total(found.nearest) });
}

/** A metric may learn from the whole sample, so the model keeps it. */
async function restore(job: Job, x: Curves, state: KmedoidsState): Promise<Kmedoids> {
  const reference = await ReferenceSet.fit(job, x, state.comparison, { respace: false, rows: state.medoids });
  return job.own(new Kmedoids(job.keep(reference), state));
}

export const kmedoids: Estimator<"curves", KmedoidsParameters, Kmedoids, KmedoidsState & { training: CurvesRecord }> = {
  kind: "kmedoids",
  help: "Clusters around curves of the sample, under any metric",
  takes: "curves",
  parameters: PARAMETERS,
  outputs: ["clusters"],
  fit: (x, { job, parameters }) => partition(job, x, parameters),
  apply: async (model, x, { job }) => ({ clusters: await model.assign(job, x) }),
  state: (s) =>
    s.refine(
      s.object({
        training: trainingSchema(s),
        comparison: comparisonSchema(s),
        medoids: rowsSchema(s),
        clusters: rowsSchema(s),
        cost: s.nonNegative,
      }),
      ({ training, medoids, clusters }) =>
        clusters.length === countOf(training) &&
        medoids.every((row) => row < clusters.length) &&
        clusters.every((cluster) => cluster < medoids.length),
    ),
  save: async ({ reference, state }, { job }) => ({
    ...state,
    training: await trainingRecord(job, reference.curves, [state.comparison]),
  }),
  load: ({ training, ...state }, { job }) => restore(job, job.own(restoreCurves(job.caller, training)), state),
  standalone: { modelClass: Kmedoids, curves: ({ reference }) => reference.curves },
};
