import * as Plot from "@observablehq/plot";
import { runJob } from "../../core/job.js";
import { formatNumber } from "../../core/text-table.js";
import { PointwiseAnovaResult } from "../../methods/inference/pointwise.js";
import { PALETTE } from "../figure/theme.js";
import { backdrop, Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { expectResult } from "./results.js";

/** The F statistic along the curves, with its threshold, and the intervals above that shaded. */
export function plotPointwiseAnova(result: PointwiseAnovaResult, options?: ChartOptions): Promise<SVGSVGElement> {
  return runJob("plotPointwiseAnova", options, CHART_OPTIONS, async (job, read) => {
    const chart = new Chart(read);
    expectResult(job, result, PointwiseAnovaResult, "pointwiseAnova");
    const { grid, statistic, threshold, intervals, level } = result;
    const place = (point: number): number | Date => (result.gridType === "date" ? new Date(point) : point);
    const [x1, x2] = [0, 1].map((end) => intervals.map((interval) => place(interval[end])));
    const y = statistic.map((value) => (Number.isFinite(value) ? value : NaN));
    return chart.draw({
      ariaLabel: "Pointwise F statistic",
      caption: `The groups differ in the shaded intervals, where F is above the dashed ${formatNumber(100 * level)}% threshold for all points together.`,
      y: { label: "F", nice: true, zero: true },
      marks: [
        backdrop(),
        Plot.rect(intervals, { x1, x2, fill: PALETTE[4], fillOpacity: 0.2, insetLeft: -1, insetRight: -1 }),
        Plot.ruleY([threshold].filter(Number.isFinite), { strokeDasharray: "4 3", strokeOpacity: 0.7 }),
        Plot.line(grid, { x: grid.map(place), y, stroke: PALETTE[0], strokeWidth: 1.8 }),
      ],
    });
  });
}
