import * as Plot from "@observablehq/plot";
import { range } from "d3-array";
import { Job, runJob } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import { joinRows } from "../../curves/concat.js";
import { Curves } from "../../curves/curves.js";
import { Clustering } from "../../methods/clustering/clustering.js";
import { Hierarchy } from "../../methods/clustering/hierarchy.js";
import { pointwise } from "../../methods/summaries/pointwise.js";
import { LONGEST_TICK } from "../figure/fit-axes.js";
import { labelText, widest } from "../figure/text.js";
import { GREY, INK, PALETTE } from "../figure/theme.js";
import { Sample } from "../marks/sample.js";
import { linesMark } from "../marks/spaghetti.js";
import { plotOptions } from "../marks/style.js";
import { figuresByChannel } from "./by-channel.js";
import { backdrop, Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { readPoints } from "../marks/values.js";
import { byCategory, paint } from "./colours.js";
import { panelsOf } from "./panels.js";
import { expectResult, expectTrainingCurves } from "./results.js";

/** The training curves of a clustering, one panel a cluster, with its centre. A hierarchy's centres are the means. */
export function plotClusters(x: Curves, clustering: Clustering, options?: ChartOptions): Promise<SVGSVGElement> {
  return runJob("plotClusters", options, CHART_OPTIONS, async (job, read) => {
    const chart = new Chart(read);
    expectResult(job, clustering, Clustering, "fitKmeans, fitKmedoids or fitHierarchy");
    const { clusters, sizes } = clustering;
    expectTrainingCurves(job, x, clusters.length);
    const centers = "centers" in clustering ? (clustering.centers as Curves) : await meansOf(job, x, clustering);
    const names = sizes.map((size, cluster) => `Cluster ${cluster} (${size})`);
    const colours = byCategory({ values: clusters });
    const [members, own] = [clusters, range(sizes.length)].map((panelOf) => panelsOf(chart, names, panelOf));
    const title = x.ids.map(labelText);
    const figures = await figuresByChannel(job, [x, centers], async (parts) => ({
      ...members.options,
      ...(x.channelNames.length > 2 && { height: 0.55 * (members.options.height ?? 0) }),
      ariaLabel: "Clusters",
      y: { nice: true },
      color: { ...colours.scale, legend: false },
      marks: [
        backdrop(),
        linesMark(title, await readPoints(job, parts[0]), { ...plotOptions(paint(colours, members)), title }, true),
        linesMark(
          names,
          await readPoints(job, parts[1]),
          { ...plotOptions(paint({}, own)), stroke: INK, strokeWidth: 2 },
          true,
        ),
        members.headings,
      ],
    }));
    return chart.drawAll(figures, 1, "Thick line: the centre. In brackets: the number of curves.");
  });
}

async function meansOf(job: Job, x: Curves, { clusters, sizes }: Clustering): Promise<Curves> {
  const means = await inParts(job, range(sizes.length), async (cluster) => {
    const members = job.own(x.take(clusters.map((own) => own === cluster)));
    return job.own((await pointwise(members, { statistics: ["mean"], ...job.nested() })).mean);
  });
  return joinRows(job, means);
}

/** Options of `plotDendrogram`. */
export interface PlotDendrogramOptions extends ChartOptions {
  /** The number of clusters that are coloured. Default: the hierarchy's own. */
  k?: number;
  /** One label a curve. Default: the ids. They are left out where there is no room. */
  label?: ArrayLike<unknown>;
}

/** The tree of `fitHierarchy`. */
export function plotDendrogram(tree: Hierarchy, options?: PlotDendrogramOptions): Promise<SVGSVGElement> {
  return runJob("plotDendrogram", options, ["k", "label", ...CHART_OPTIONS], async (job, read) => {
    const chart = new Chart(read);
    expectResult(job, tree, Hierarchy, "fitHierarchy");
    const { merges, heights, ids } = tree;
    const n = ids.length;
    const clusters = tree.cut(read.integer("k", { min: 1 }) ?? tree.sizes.length);
    const leaves: number[] = [];
    for (const open = [2 * n - 2]; open.length > 0;) {
      const node = open.pop() as number;
      if (node < n) leaves.push(node);
      else open.push(...merges[node - n].toReversed());
    }
    const nodes = new Array<{ x: number; y: number; cluster?: number }>(n);
    leaves.forEach((row, x) => (nodes[row] = { x, y: 0, cluster: clusters[row] }));
    const corners = merges.flatMap((children, merge) => {
      const [left, right] = children.map((child) => nodes[child]);
      const [y, cluster] = [heights[merge], left.cluster === right.cluster ? left.cluster : undefined];
      nodes.push({ x: (left.x + right.x) / 2, y, cluster });
      const stroke = cluster === undefined ? GREY : PALETTE[cluster % PALETTE.length];
      return [left, { ...left, y }, { ...right, y }, right].map((corner) => ({ ...corner, merge, stroke }));
    });
    const given = new Sample(job.caller, ids).column("label", read.raw("label"))?.values ?? ids;
    const labels = 11 * n <= chart.width - 70 ? leaves.map((row) => labelText(given[row])) : [];
    return chart.draw({
      ariaLabel: "Dendrogram",
      height: chart.panelHeight + Math.min(LONGEST_TICK, widest(labels)),
      marginBottom: 14 + Math.min(LONGEST_TICK, widest(labels)),
      x: {
        domain: [-0.5, n - 0.5],
        ticks: range(labels.length),
        tickFormat: (x: number) => labels[x],
        tickRotate: -90,
        tickSize: 0,
      },
      y: { label: `Height (${tree.linkage} linkage)`, nice: true },
      marks: [backdrop(), Plot.line(corners, { x: "x", y: "y", z: "merge", stroke: "stroke", strokeWidth: 1.2 })],
    });
  });
}
