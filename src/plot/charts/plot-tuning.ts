import * as Plot from "@observablehq/plot";
import { runJob } from "../../core/job.js";
import { describeValue } from "../../estimator/parameters.js";
import { Tuning } from "../../pipeline/tuning/tune.js";
import { labelText } from "../figure/text.js";
import { GREY, PALETTE } from "../figure/theme.js";
import { Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { expectResult } from "./results.js";

const MOST_SHOWN = 25;

/** The best candidates of `tune`, each with its score and its spread over the splits. */
export function plotTuning(tuning: Tuning, options?: ChartOptions): Promise<SVGSVGElement> {
  return runJob("plotTuning", options, CHART_OPTIONS, async (job, read) => {
    const chart = new Chart(read);
    expectResult(job, tuning, Tuning, "tune");
    const shown = tuning.ranking.slice(0, MOST_SHOWN);
    const names = shown.map(({ parameters }) =>
      Object.values(parameters)
        .map((value) => (typeof value === "string" ? labelText(value) : describeValue(value)))
        .join(", "),
    );
    const y = Array.from(shown.keys());
    const [x1, x2] = [-1, 1].map((sign) => shown.map(({ score, spread }) => score + sign * spread));
    const count =
      shown.length < tuning.ranking.length
        ? `The best ${shown.length} of ${tuning.ranking.length} candidates`
        : "Candidates";
    return chart.draw({
      ariaLabel: "Scores of the candidates",
      caption: `${count} by ${Object.keys(tuning.best.parameters).join(", ")}. Lines: ± 1 standard deviation over the splits.`,
      height: 18 * shown.length + 70,
      x: { label: tuning.measure === "accuracy" ? "Accuracy" : "Root mean squared error", nice: true, grid: true },
      y: { type: "point", tickFormat: (rank: number) => names[rank], tickSize: 0 },
      marks: [
        Plot.ruleY(shown, { y, x1, x2, stroke: GREY }),
        Plot.dot(shown, { y, x: "score", r: 4, fill: y.map((rank) => PALETTE[rank === 0 ? 1 : 0]) }),
      ],
    });
  });
}
