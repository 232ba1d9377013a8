import type { Resource } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { largeArray } from "../../../kernels/runtime/native/pages.js";
import { DisposableResult } from "../../core/disposable.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { forEachBatch, type CurveSource } from "../../curves/batches.js";
import { Curves, expectSample } from "../../curves/curves.js";
import { noteCoverage } from "../../estimator/coverage.js";
import type { Parameter } from "../../estimator/parameters.js";
import type { StateSchema, StateSchemas } from "../../estimator/state.js";
import type { Comparison } from "../distance/comparison.js";
import { ReferenceSet } from "../distance/reference-set.js";

/** Curves sorted into groups, and what places new curves in them. */
export abstract class Clustering extends DisposableResult {
  /** The cluster of each training curve, numbered from 0. */
  readonly clusters: number[];
  /** The number of curves in each cluster. */
  readonly sizes: number[];
  /** @internal What new curves are compared with. */
  readonly reference: ReferenceSet;

  /** @internal Takes the resources over. */
  protected constructor(reference: ReferenceSet, clusters: Int32Array, sizes: number[], others: Resource[] = []) {
    super([reference, ...others]);
    this.reference = reference;
    this.clusters = Array.from(clusters);
    this.sizes = sizes;
  }

  /** The cluster of each curve of a sample, or of a stream of batches. */
  async predict(x: CurveSource, options?: RunOptions): Promise<number[]> {
    return runJob("predict", options, [], (job) => this.assign(job, x));
  }

  /** @internal */
  async assign(job: Job, x: CurveSource): Promise<number[]> {
    this.assertLive(job.caller, "the model");
    const clusters: number[] = [];
    await forEachBatch(job, x, { takesAny: true }, async (batch) => {
      for (const row of (await this.reference.nearest(job, batch, 1)).rows) clusters.push(this.clusterOf(row));
      noteCoverage(job, batch, this.reference.curves.points, this.reference.curves.hasGaps);
    });
    return clusters;
  }

  /** @internal Of a curve whose nearest in the reference is this one. */
  protected clusterOf(nearest: number): number {
    return nearest;
  }
}

export const CLUSTER_COUNT: Parameter<number | undefined> = {
  type: "integer",
  min: 1,
  default: 2,
  help: "The number of clusters",
};

export function sizesOf(clusters: Int32Array, k: number): number[] {
  const sizes = new Array<number>(k).fill(0);
  for (let i = 0; i < clusters.length; i++) sizes[clusters[i]]++;
  return sizes;
}

/** Numbers the clusters in order of first appearance. `order` lists the old numbers, with those that never appear last. */
export function renumber(clusters: Int32Array, k = 0): { clusters: Int32Array; order: number[] } {
  const order = [...new Set([...clusters, ...new Array<number>(k).keys()])];
  const numbers = new Map(order.map((old, number) => [old, number]));
  return { clusters: clusters.map((old) => numbers.get(old) as number), order };
}

export function tooFewDistinct({ caller }: { caller: string }, k: number, distinct?: number): TensorFdaError {
  const problem = `k is ${k}, but the sample has ${distinct === undefined ? "fewer" : `only ${distinct}`} distinct curves`;
  return new TensorFdaError("INVALID_OPTION", caller, `${problem}; lower k`);
}

/** Whole numbers, at least 0. */
export function rowsSchema(s: StateSchemas): StateSchema<Int32Array> {
  return s.custom((rows) => rows instanceof Int32Array && rows.every((row) => row >= 0));
}

/** The 2 GiB that a square matrix of float64 distances may take. */
const MOST_CURVES = 2 ** 14;

/** The distances among all curves, row after row. */
export async function allDistances(job: Job, x: Curves, comparison: Comparison): Promise<Float64Array> {
  expectSample(job.caller, "x", x);
  if (x.length > MOST_CURVES) {
    const problem = `it holds all distances among the curves, and so takes at most ${MOST_CURVES}, got ${x.length}`;
    throw new TensorFdaError(
      "TOO_LARGE",
      job.caller,
      `${problem}; fit on a part and predict the rest, or use fitKmeans`,
    );
  }
  const n = x.length;
  const all = largeArray(Float64Array, n * n);
  await job.scope(async () => {
    const reference = await ReferenceSet.fit(job, x, comparison, { respace: false });
    await reference.forEachBlock(job, x, (block, firstRow) => all.set(block, firstRow * n));
  });
  return all;
}
