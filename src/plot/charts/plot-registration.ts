import { extent } from "d3-array";
import { runJob } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import { formatNumber } from "../../core/text-table.js";
import { Curves } from "../../curves/curves.js";
import { Registration } from "../../methods/alignment/registration.js";
import type { FigureOptions } from "../figure/figure.js";
import { labelText } from "../figure/text.js";
import { INK, PALETTE } from "../figure/theme.js";
import { linesMark } from "../marks/spaghetti.js";
import { extents, readValues, type Values } from "../marks/values.js";
import { backdrop, Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { expectResult, expectTrainingCurves } from "./results.js";
/** The curves before and after `fitRegistration`, and their warps. */
export function plotRegistration(
  x: Curves,
  registration: Registration,
  options?: ChartOptions,
): Promise<SVGSVGElement> {
  return runJob("plotRegistration", options, CHART_OPTIONS, async (job, read) => {
    const chart = new Chart(read, 840);
    expectResult(job, registration, Registration, "fitRegistration");
    const { aligned, warps, template, phaseShare } = registration;
    expectTrainingCurves(job, x, aligned.length);
    const [before, after, times, mean] = await inParts(job, [x, aligned, warps, template], (sample) =>
      readValues(job, sample),
    );
    const title = x.ids.map(labelText);
    const lines = (values: Values): FigureOptions["marks"] => [
      backdrop(),
      linesMark(title, values, { stroke: PALETTE[0], title }),
    ];
    const y = { nice: true, domain: extent([before, after, mean].flatMap((values) => extents(values).flat())) };
    return chart.drawAll(
      [
        { subtitle: "Before", y, marks: lines(before) },
        { subtitle: "After", y, marks: [lines(after), linesMark([0], mean, { stroke: INK, strokeWidth: 2 })] },
        { subtitle: "Warps", y: { type: times.dates ? "utc" : "linear", label: null }, marks: lines(times) },
      ],
      chart.width >= 600 ? 3 : 1,
      `Thick line: the template. Timing makes up ${formatNumber(100 * phaseShare, 2)}% of the variance.`,
    );
  });
}
