import * as Plot from "@observablehq/plot";
import { extent, range } from "d3-array";
import { runJob } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import { formatNumber } from "../../core/text-table.js";
import { readNumbers } from "../../estimator/labels.js";
import { total } from "../../linalg/vectors.js";
import { CurveRegression } from "../../methods/regression/curve-regression.js";
import { Regression } from "../../methods/regression/regression.js";
import { labelText } from "../figure/text.js";
import { PALETTE } from "../figure/theme.js";
import { bandMark } from "../marks/pairs.js";
import { linesMark } from "../marks/spaghetti.js";
import { readValues } from "../marks/values.js";
import { figuresByChannel } from "./by-channel.js";
import { backdrop, Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { expectResult } from "./results.js";
import { dotLook } from "./scatter.js";

/** The coefficient curves of `fitRegression` or `fitCurveRegression`, with their band if the model has one. */
export function plotCoefficients(model: Regression | CurveRegression, options?: ChartOptions): Promise<SVGSVGElement> {
  return runJob("plotCoefficients", options, CHART_OPTIONS, async (job, read) => {
    const chart = new Chart(read);
    if (!(model instanceof Regression))
      expectResult(job, model, CurveRegression, "fitRegression or fitCurveRegression");
    const { band } = model;
    const estimates = model instanceof Regression ? model.coefficient : model.coefficients;
    const columns = estimates.length > 1 && chart.width >= 480 ? 2 : 1;
    const figures = await inParts(job, range(estimates.length), async (row) => {
      const samples = [estimates, ...(band ? [band.lower, band.upper] : [])].map((x) => job.own(x.take([row])));
      const own = await figuresByChannel(job, samples, async (parts) => {
        const [line, ...bounds] = await inParts(job, parts, (x) => readValues(job, x));
        return {
          ariaLabel: "Coefficient curve",
          y: { label: "Coefficient", nice: true },
          marks: [
            backdrop(),
            Plot.ruleY([0], { strokeOpacity: 0.4 }),
            band && bandMark([0], bounds, { fill: PALETTE[0], fillOpacity: 0.2 }),
            linesMark([0], line, { stroke: PALETTE[0], strokeWidth: 1.8 }),
          ],
        };
      });
      const name = estimates.length > 1 ? [labelText(estimates.ids[row])] : [];
      return own.map((figure) => ({
        ...figure,
        subtitle: [...name, ...(figure.subtitle ? [figure.subtitle] : [])].join(", "),
      }));
    });
    const kind = model instanceof Regression ? "Pointwise" : "Simultaneous";
    return chart.drawAll(
      figures.flat(),
      columns,
      band ? `${kind} ${formatNumber(100 * band.level)}% band.` : undefined,
    );
  });
}

/** What `plotPredictions` compares. A result of `crossValidate` is one. */
export interface PredictedValues {
  /** The observed numbers. */
  truth: ArrayLike<unknown>;
  /** One prediction for each. */
  predictions: ArrayLike<unknown>;
}

/** Predicted against observed numbers, with the line on which they would agree. */
export function plotPredictions(values: PredictedValues, options?: ChartOptions): Promise<SVGSVGElement> {
  return runJob("plotPredictions", options, CHART_OPTIONS, async (job, read) => {
    const chart = new Chart(read, 420);
    const x = readNumbers(job.caller, "truth", values?.truth as number[]);
    const y = readNumbers(job.caller, "predictions", values.predictions as number[], x.length);
    const domain = extent([...x, ...y]) as [number, number];
    const rmse = Math.sqrt(total(x.map((truth, i) => (truth - y[i]) ** 2)) / x.length);
    return chart.draw({
      ariaLabel: "Predicted against observed",
      caption: `Root mean squared error ${formatNumber(rmse, 3)} over ${x.length} rows.`,
      height: Math.min(chart.width - 40, 480),
      x: { label: "Observed", domain, inset: 10 },
      y: { label: "Predicted", domain, inset: 10 },
      marks: [
        Plot.frame({ strokeOpacity: 0.3 }),
        Plot.line(domain, { x: Plot.identity, y: Plot.identity, strokeOpacity: 0.4, strokeWidth: 1 }),
        Plot.dot(x, { x, y, fill: PALETTE[0], ...dotLook(x.length) }),
      ],
    });
  });
}
