import { type Job, runJob } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { pointwise } from "../../methods/summaries/pointwise.js";
import { bandMark } from "../marks/pairs.js";
import { partition, type PlotData, readSource } from "../marks/sample.js";
import { linesMark } from "../marks/spaghetti.js";
import { plotOptions } from "../marks/style.js";
import { onGrid, readValues, stack, type Values } from "../marks/values.js";
import { backdrop, Chart } from "./chart.js";
import { byCategory, paint } from "./colours.js";
import { panelsBy } from "./panels.js";
import { SAMPLE_CHART_OPTIONS, type SampleChartOptions } from "./plot-curves.js";
import { inParts } from "../../core/parts.js";

/** Options of `plotGroupMeans`. */
export interface PlotGroupMeansOptions extends SampleChartOptions {
  /** The band around each mean: two standard errors (`"se"`, the default), one standard deviation, or none. */
  band?: "se" | "sd" | "none";
}

const CAPTIONS = {
  se: "Pointwise mean ± 2 standard errors.",
  sd: "Pointwise mean ± 1 standard deviation.",
  none: undefined,
};

/** The mean curve of each group with a band around it: what a functional ANOVA compares. */
export function plotGroupMeans(data: PlotData, options?: PlotGroupMeansOptions): Promise<SVGSVGElement> {
  return runJob("plotGroupMeans", options, ["band", ...SAMPLE_CHART_OPTIONS], async (job, read) => {
    const chart = new Chart(read);
    const { sample, x: given, name } = readSource(read, data);
    const band = read.choice("band", ["se", "sd", "none"]) ?? "se";
    const colours = byCategory(sample.column("group", read.raw("group")));
    const panels = panelsBy(chart, sample.column("facet", read.raw("facet")));
    const x = await onGrid(job, read, given);
    const groups = partition(x.length, [colours.column, panels.columns.fx, panels.columns.fy]);

    const summaries = await inParts(job, groups, (rows) =>
      job.scope(() => meanAndBounds(job, job.own(x.take(rows)), band === "se")),
    );
    const [means, ...bounds] = [0, 1, 2].map((k) => stack(summaries.map((summary) => summary[k])));
    const firsts = groups.map((rows) => rows[0]);
    const { stroke, ...facets } = plotOptions(paint(colours, panels), firsts);
    return chart.draw({
      ...panels.options,
      ariaLabel: "Mean curves",
      caption: CAPTIONS[band],
      y: { label: name ?? undefined, nice: true },
      color: colours.scale,
      marks: [
        backdrop(),
        band === "none" ? null : bandMark(firsts, bounds, { ...facets, fill: stroke, fillOpacity: 0.2 }),
        linesMark(firsts, means, { ...facets, stroke, strokeWidth: 1.8 }),
        panels.headings,
      ],
    });
  });
}

async function meanAndBounds(job: Job, x: Curves, ofTheMean: boolean): Promise<Values[]> {
  const found = await pointwise(x, { statistics: ["mean", "sd", "count"], ...job.nested() });
  const [mean, sd, count] = await Promise.all(
    [found.mean, found.sd, found.count].map((one) => readValues(job, job.own(one))),
  );
  const reach = mean.grid.map((_, j) => sd.data[j] * (ofTheMean ? 2 / Math.sqrt(count.data[j]) : 1));
  return [mean, ...[-1, 1].map((sign) => ({ ...mean, data: reach.map((half, j) => mean.data[j] + sign * half) }))];
}
