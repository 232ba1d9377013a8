import {
  type Clustering,
  type Curves,
  fitKmeans,
  fitKmedoids,
  type MetricName,
  type RunOptions,
  silhouette,
} from "tensorfda";
import { plotClusters } from "tensorfda/plot";
import { AnalysisCard } from "./analysis-card.js";
import { type Child, facts, formatNumber } from "./dom.js";
import { actions, csvButton } from "./downloads.js";
import { MetricMenu, NumberField } from "./fields.js";
import { plotView } from "./plot-view.js";
import { type Study, withResults } from "./study.js";
import { part } from "./work.js";

const CANDIDATES = [2, 3, 4, 5, 6, 7, 8];
/** A silhouette takes all distances, so of a large sample it takes an even part. */
const MOST_COMPARED = 2000;

export class ClustersCard extends AnalysisCard {
  readonly #k = new NumberField("Clusters", undefined, 2, 24);
  readonly #metric = new MetricMenu();

  constructor() {
    const summary = "Groups of similar curves: by k-means under L2, and by k-medoids under other distances.";
    super("clusters", "Clusters", summary, "Each cluster with its centre will appear here.");
    this.setControls([this.#k.narrow(), this.#metric.narrow()], "Find clusters", "Clustering");
  }

  protected override suggest(study: Study): void {
    this.#metric.fit(study);
  }

  protected async analyse({ table, curves, valueLabel }: Study, run: Required<RunOptions>): Promise<Child[]> {
    const { given } = this.#k;
    const counts = given ? [given] : CANDIDATES.filter((k) => k === 2 || k <= curves.length / 3);
    const tried = [];
    for (const [at, k] of counts.entries()) {
      const attempt = cluster(curves, k, this.#metric.value, part(run, at / counts.length, (at + 1) / counts.length));
      // The sample may have too few distinct curves for the larger counts.
      const found = await (at === 0
        ? attempt
        : attempt.catch((error: { code?: string }) => (error.code === "INVALID_OPTION" ? undefined : attempt)));
      if (found) tried.push(found);
    }
    const { model, width: best } = tried.reduce((most, other) => (other.width > most.width ? other : most));
    return [
      facts(
        [
          [given ? "Clusters" : "Clusters, by the best silhouette", String(model.sizes.length)],
          ["Mean silhouette", formatNumber(best, 2)],
        ],
        "figures",
      ),
      await plotView("clusters", (width) => plotClusters(curves, model, { width, yLabel: valueLabel })),
      actions(csvButton("Clusters (CSV)", "clusters.csv", () => withResults(table, [["cluster", model.clusters]]))),
    ];
  }
}

async function cluster(
  x: Curves,
  k: number,
  metric: MetricName,
  run: Required<RunOptions>,
): Promise<{ model: Clustering; width: number }> {
  const model = await (metric === "l2" ? fitKmeans : fitKmedoids)(x, { k, metric, ...part(run, 0, 0.7) });
  const firsts = model.sizes.map((_, own) => model.clusters.indexOf(own));
  const rows = [...model.clusters.keys()].filter(
    (row) => row % Math.ceil(x.length / MOST_COMPARED) === 0 || firsts.includes(row),
  );
  const widths = await silhouette(
    x.take(rows),
    rows.map((row) => model.clusters[row]),
    { metric, ...part(run, 0.7, 1) },
  );
  return { model, width: widths.reduce((sum, width) => sum + width) / widths.length };
}
