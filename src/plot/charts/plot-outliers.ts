import * as Plot from "@observablehq/plot";
import { runJob } from "../../core/job.js";
import { Outliers } from "../../methods/outliers/outliers.js";
import { labelText } from "../figure/text.js";
import { PALETTE } from "../figure/theme.js";
import { Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { expectResult } from "./results.js";
import { dotLook, pointLabels } from "./scatter.js";

const MOST_LABELS = 20;

/** Each training curve's magnitude against its shape, or for the method `"depth"` its score, with flagged ones named. */
export function plotOutliers(screen: Outliers, options?: ChartOptions): Promise<SVGSVGElement> {
  return runJob("plotOutliers", options, CHART_OPTIONS, async (job, read) => {
    const chart = new Chart(read);
    expectResult(job, screen, Outliers, "fitOutliers");
    const { ids, scores, cutoff, magnitude, shape } = screen;
    const kinds = ["ordinary", "flagged"];
    const points = scores.map((score, row) => ({
      x: magnitude?.[row] ?? row,
      y: shape?.[row] ?? score,
      id: labelText(ids[row]),
      kind: kinds[Number(score > cutoff)],
    }));
    const named = screen.outliers.toSorted((a, b) => scores[b] - scores[a]).slice(0, MOST_LABELS);
    return chart.draw({
      ariaLabel: "Outlyingness of each curve",
      x: { label: magnitude ? "Magnitude" : "Row", inset: 24 },
      y: { label: shape ? "Shape" : "1 − depth", inset: 18 },
      color: { domain: kinds, range: PALETTE, label: null },
      marks: [
        Plot.frame({ strokeOpacity: 0.3 }),
        shape ? null : Plot.ruleY([cutoff], { strokeDasharray: "4 3", strokeOpacity: 0.7 }),
        Plot.dot(points, { x: "x", y: "y", fill: "kind", title: "id", ...dotLook(points.length) }),
        pointLabels(named.map((row) => ({ ...points[row], text: points[row].id }))),
      ],
    });
  });
}
