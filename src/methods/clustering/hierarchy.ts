import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { readOptions } from "../../core/options.js";
import { formatTable } from "../../core/text-table.js";
import { Curves } from "../../curves/curves.js";
import type { Id } from "../../curves/layout.js";
import type { Estimator } from "../../estimator/estimator.js";
import { readParameters, type ParameterTable } from "../../estimator/parameters.js";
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
import {
  allDistances,
  CLUSTER_COUNT,
  Clustering,
  renumber,
  rowsSchema,
  sizesOf,
  tooFewDistinct,
} from "./clustering.js";
import { agglomerate, treeOf, type Linkage, type Merges } from "./linkage.js";

export type { Linkage } from "./linkage.js";

/** How a hierarchy is built. */
export interface HierarchyParameters extends ComparisonOptions {
  /** Default `"ward"`. */
  linkage?: Linkage;
  /** Where the tree is cut for `clusters` and `predict`. Default 2, or 1 if all curves are alike. */
  k?: number;
}

/** Options of `fitHierarchy`. */
export interface HierarchyOptions extends HierarchyParameters, RunOptions {}

const PARAMETERS: ParameterTable<HierarchyParameters> = {
  ...COMPARISON_PARAMETERS,
  linkage: {
    type: "choice",
    choices: ["ward", "average", "complete", "single"],
    default: "ward",
    help: "How the distance between two clusters is measured",
  },
  k: { ...CLUSTER_COUNT, default: undefined },
};

interface HierarchyState extends Merges {
  comparison: Comparison;
  linkage: Linkage;
  k: number;
}

/** A tree of nested clusters. Made by `fitHierarchy`. A new curve joins the cluster of its nearest training curve. */
export class Hierarchy extends Clustering {
  /** How the distance between two clusters was measured. */
  readonly linkage: Linkage;
  /** That distance at each merge, increasing. */
  readonly heights: number[];
  /** The two nodes that each merge joins. Row `i` of `n` is node `i`, and merge `j` makes node `n + j`. */
  readonly merges: [number, number][];
  /** The ids of the training curves. */
  readonly ids: readonly Id[];
  /** @internal */
  readonly state: HierarchyState;

  /** @internal */
  constructor(reference: ReferenceSet, state: HierarchyState) {
    const clusters = cutTree(state, state.k);
    super(reference, clusters, sizesOf(clusters, state.k));
    this.state = state;
    this.linkage = state.linkage;
    this.heights = Array.from(state.heights);
    this.merges = treeOf(state).children;
    this.ids = reference.curves.ids;
  }

  /** The cluster of each curve when `k` are left. */
  cut(k: number): number[] {
    const count = readOptions("cut", { k }, ["k"]).integer("k", { min: 1 });
    if (count === undefined) throw new TensorFdaError("INVALID_OPTION", "cut", "it needs the number of clusters");
    if (count > distinctIn(this.state)) throw tooFewDistinct({ caller: "cut" }, count, distinctIn(this.state));
    return Array.from(cutTree(this.state, count));
  }

  /** @internal */
  protected override clusterOf(nearest: number): number {
    return this.clusters[nearest];
  }

  /** @internal */
  protected override describe(): string {
    const last = this.heights.slice(-5).toReversed();
    const table = formatTable(
      ["clusters", "merged at"],
      last.map((height, j) => [j + 2, height]),
    );
    const cut = `cut into ${this.sizes.length} clusters of ${this.sizes.join(", ")}`;
    return `hierarchy of ${this.ids.length} curves, ${this.linkage} linkage, ${cut}\n${table}`;
  }
}

function distinctIn({ heights }: Merges): number {
  return 1 + heights.filter((height) => height > 0).length;
}

function cutTree(merges: Merges, k: number): Int32Array {
  return renumber(treeOf(merges, merges.heights.length + 1 - k).roots).clusters;
}

/**
 * Agglomerative clustering under any metric, as R's `hclust`, by the algorithm of Murtagh (1983). Time and memory grow
 * with the square of the curves.
 *
 * @example
 * ```ts
 * const tree = await fitHierarchy(x, { linkage: "average" });
 * tree.cut(2);
 * ```
 */
export async function fitHierarchy(x: Curves, options?: HierarchyOptions): Promise<Hierarchy> {
  return runJob("fitHierarchy", options, Object.keys(PARAMETERS), (job, read) =>
    build(job, x, readParameters(read, PARAMETERS)),
  );
}

async function build(
  job: Job,
  x: Curves,
  { linkage = "ward", k, ...options }: HierarchyParameters,
): Promise<Hierarchy> {
  const comparison = options as Comparison;
  const distances = await job.part(0, 0.7, () => allDistances(job, x, comparison));
  const merges = await job.part(0.7, 1, () => agglomerate(job, distances, linkage));
  const distinct = distinctIn(merges);
  if (k && k > distinct) throw tooFewDistinct(job, k, distinct);
  return restore(job, x, { ...merges, comparison, linkage, k: k ?? Math.min(2, distinct) });
}

async function restore(job: Job, x: Curves, state: HierarchyState): Promise<Hierarchy> {
  return job.own(new Hierarchy(job.keep(await ReferenceSet.fit(job, x, state.comparison, { respace: false })), state));
}

export const hierarchy: Estimator<
  "curves",
  HierarchyParameters,
  Hierarchy,
  HierarchyState & { training: CurvesRecord }
> = {
  kind: "hierarchy",
  help: "Hierarchical clustering",
  takes: "curves",
  parameters: PARAMETERS,
  outputs: ["clusters"],
  fit: (x, { job, parameters }) => build(job, x, parameters),
  apply: async (model, x, { job }) => ({ clusters: await model.assign(job, x) }),
  state: (s) =>
    s.refine(
      s.object({
        training: trainingSchema(s),
        comparison: comparisonSchema(s),
        linkage: s.choice("ward", "average", "complete", "single"),
        k: s.positiveCount,
        heights: s.finiteDoubles,
        rows: rowsSchema(s),
      }),
      ({ training, heights, rows, k }) => {
        const n = countOf(training);
        const isWhole = heights.length === n - 1 && rows.length === 2 * n - 2 && rows.every((row) => row < n);
        return isWhole && k <= n && new Set(treeOf({ heights, rows }).roots).size === 1;
      },
    ),
  save: async ({ reference, state }, { job }) => ({
    ...state,
    training: await trainingRecord(job, reference.curves, [state.comparison]),
  }),
  load: ({ training, ...state }, { job }) => restore(job, job.own(restoreCurves(job.caller, training)), state),
  standalone: { modelClass: Hierarchy, curves: ({ reference }) => reference.curves },
};
