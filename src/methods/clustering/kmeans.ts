import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { forEachBatch, isStream, widthOf, type CurveSource } from "../../curves/batches.js";
import { joinRows } from "../../curves/concat.js";
import { Curves } from "../../curves/curves.js";
import type { Estimator } from "../../estimator/estimator.js";
import { readParameters } from "../../estimator/parameters.js";
import { learnTrainingGrid, trainingGridSchema } from "../../estimator/training-grid.js";
import { stack, total } from "../../linalg/vectors.js";
import type { Metric } from "../distance/metric.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { addSums, sumClusters } from "./cluster-sums.js";
import { Clustering, rowsSchema, sizesOf } from "./clustering.js";
import { centerSet } from "./geometries.js";
import {
  clusterSample,
  hasCenters,
  KMEANS_PARAMETERS,
  metricName,
  partitionSample,
  type KmeansParameters,
  type KmeansState,
} from "./partition.js";
import { mergeShards, shardOf, type Shard } from "./shards.js";

export type { KmeansParameters } from "./partition.js";

/** Options of `fitKmeans`. */
export interface KmeansOptions extends KmeansParameters, RunOptions {}

/** Clusters around mean curves. Made by `fitKmeans`. */
export class Kmeans extends Clustering {
  /** One curve a cluster. */
  readonly centers: Curves;
  /** The sum of the squared distances from each curve to its centre. */
  readonly inertia: number;
  /** How many iterations the winning start took. */
  readonly iterations: number;
  /** Whether it ended because no curve moved. */
  readonly converged: boolean;
  /** @internal */
  readonly state: KmeansState;

  /** @internal */
  constructor(reference: ReferenceSet, state: KmeansState) {
    const centers = reference.curves.share();
    super(reference, state.clusters, state.sizes, [centers]);
    this.state = state;
    this.centers = centers;
    this.inertia = state.inertia;
    this.iterations = state.iterations;
    this.converged = state.converged;
  }

  /** @internal */
  protected override describe(): string {
    const title = `k-means of ${total(this.sizes)} curves under ${String(metricName(this.state.metric))}`;
    const fit = `inertia ${formatNumber(this.inertia)} after ${this.iterations} iterations`;
    return `${title}: ${fit}\n${formatTable(["cluster", "curves"], [...this.sizes.entries()])}`;
  }
}

/**
 * Lloyd's (1982) k-means. A stream is read once: if it outgrows the memory budget, its later curves only move the
 * centres that its first ones gave (MacQueen, 1967), and a note says so.
 *
 * @example
 * ```ts
 * const { clusters, centers } = await fitKmeans(x, { k: 2, seed: 1 });
 * ```
 */
export async function fitKmeans(x: CurveSource, options?: KmeansOptions): Promise<Kmeans> {
  return runJob("fitKmeans", options, Object.keys(KMEANS_PARAMETERS), async (job, read) => {
    const parameters = readParameters(read, KMEANS_PARAMETERS);
    return restore(job, await (isStream(x) ? clusterStream(job, x, parameters) : cluster(job, x, parameters)));
  });
}

async function cluster(job: Job, x: Curves, parameters: KmeansParameters): Promise<KmeansState> {
  const { metric = "l2", channelWeights } = parameters;
  const training = await learnTrainingGrid(job, x, channelWeights);
  const found = await job.scope(async () =>
    partitionSample(job, await clusterSample(job, x, metric, training), parameters),
  );
  return { ...found, training, metric, sizes: sizesOf(found.clusters, found.centers.length / training.grid.length) };
}

async function clusterStream(job: Job, stream: CurveSource, parameters: KmeansParameters): Promise<KmeansState> {
  const held: Curves[] = [];
  job.own({ dispose: () => held.forEach((batch) => batch.dispose()) });
  const clusterHeld = async (): Promise<KmeansState> => cluster(job, await joinRows(job, held), parameters);
  let bytes = 0;
  let state: KmeansState | undefined;
  const clusters: Int32Array[] = [];
  await forEachBatch(job, stream, { takesAny: true, share: 0.5 }, async (batch) => {
    if (!state && (bytes < job.memoryBudget || total(held.map(({ length }) => length)) < 10 * (parameters.k ?? 2))) {
      held.push(batch.share());
      bytes += 8 * batch.length * widthOf(batch);
      return;
    }
    if (metricName(parameters.metric ?? "l2") !== "l2") {
      const problem = "the stream outgrew the memory budget, beyond which only the metric l2 can go on";
      throw new TensorFdaError("TOO_LARGE", job.caller, `${problem}; fit on a part, and predict the rest`);
    }
    if (!state) {
      state = await clusterHeld();
      clusters.push(state.clusters);
      for (const used of held.splice(0)) used.dispose();
      const first = `the first ${state.clusters.length} curves`;
      job.note(
        `The stream outgrew the memory budget: ${first} gave the clusters, and each later one joined the nearest as it came. Shuffle a sorted stream.`,
      );
    }
    const { training, centers } = state;
    const { sums, nearest } = await sumClusters(job, await clusterSample(job, batch, "l2", training), centers);
    const { sizes, means, inertia } = addSums(training, { ...state, means: Array.from(centers) }, sums);
    state = { ...state, sizes, inertia, centers: new Float64Array(means), converged: false };
    clusters.push(nearest.rows);
  });
  return state ? { ...state, clusters: new Int32Array(stack(clusters)) } : clusterHeld();
}

async function restore(job: Job, state: KmeansState): Promise<Kmeans> {
  return job.own(new Kmeans(job.keep(await centerSet(job, state, state.centers)), state));
}

export const kmeans: Estimator<"curves", KmeansParameters, Kmeans, KmeansState> = {
  kind: "kmeans",
  help: "Clusters around mean curves",
  takes: "curves",
  parameters: KMEANS_PARAMETERS,
  outputs: ["clusters"],
  fit: async (x, { job, parameters }) => restore(job, await cluster(job, x, parameters)),
  partial: (x, { job, parameters, previous }) => shardOf(job, x, parameters, (previous as Kmeans | undefined)?.state),
  async merge(shards, { job, parameters, previous }) {
    return restore(job, await mergeShards(job, shards as Shard[], parameters, (previous as Kmeans | undefined)?.state));
  },
  needsRound: ({ clusters }) => clusters.length === 0,
  apply: async (model, x, { job }) => ({ clusters: await model.assign(job, x) }),
  state: (s) =>
    s.refine(
      s.object<KmeansState>({
        training: trainingGridSchema(s),
        metric: s.custom((metric) => metric !== null && hasCenters(metric as Metric)),
        centers: s.finiteDoubles,
        clusters: rowsSchema(s),
        sizes: s.array(s.count),
        inertia: s.nonNegative,
        iterations: s.count,
        converged: s.boolean,
      }),
      ({ training, centers, clusters, sizes }) =>
        sizes.length > 0 &&
        centers.length === sizes.length * training.grid.length &&
        clusters.every((cluster) => cluster < sizes.length),
    ),
  save: ({ state }) => state,
  load: (state, { job }) => restore(job, state),
  standalone: { modelClass: Kmeans, curves: ({ centers }) => centers },
};
