import { Curves } from "../curves/curves.js";
import { sideBySide } from "../plot/figure/side-by-side.js";
import type { Label } from "../estimator/labels.js";
import { writePath } from "#files";
import { Registration } from "../methods/alignment/registration.js";
import { Clustering } from "../methods/clustering/clustering.js";
import { Hierarchy } from "../methods/clustering/hierarchy.js";
import { Fpca } from "../methods/decomposition/fpca.js";
import { Outliers } from "../methods/outliers/outliers.js";
import { CurveRegression } from "../methods/regression/curve-regression.js";
import { Regression } from "../methods/regression/regression.js";
import { confusionMatrix } from "../pipeline/measures.js";
import { Tuning } from "../pipeline/tuning/tune.js";
import type { ChartOptions } from "../plot/charts/chart.js";
import { plotClusters, plotDendrogram } from "../plot/charts/plot-clusters.js";
import { plotConfusion } from "../plot/charts/plot-confusion.js";
import { plotCurves } from "../plot/charts/plot-curves.js";
import { plotFpca } from "../plot/charts/plot-fpca.js";
import { plotOutliers } from "../plot/charts/plot-outliers.js";
import { plotRegistration } from "../plot/charts/plot-registration.js";
import { plotCoefficients, plotPredictions } from "../plot/charts/plot-regression.js";
import { plotTuning } from "../plot/charts/plot-tuning.js";
import { toSvg } from "../plot/figure/to-svg.js";
import { Table } from "../table/table.js";
import { commandError } from "./failure.js";

/** The plots that suit a model. `x` are the curves that its learner saw. */
async function plotsOf(model: unknown, x: Curves | undefined, run: ChartOptions): Promise<SVGSVGElement[]> {
  if (model instanceof Regression || model instanceof CurveRegression) return [await plotCoefficients(model, run)];
  if (model instanceof Outliers) return [await plotOutliers(model, run)];
  if (model instanceof Registration && x) return [await plotRegistration(x, model, run)];
  if (model instanceof Fpca) return [await plotFpca(model, run), await plotFpca(model, { ...run, kind: "scores" })];
  const tree = model instanceof Hierarchy ? [await plotDendrogram(model, run)] : [];
  return model instanceof Clustering && x ? [...tree, await plotClusters(x, model, run)] : [];
}

export interface Findings {
  model: unknown;
  x?: Curves;
  tuning?: Tuning;
  predicted?: { truth: readonly Label[]; predictions: readonly Label[]; areClasses: boolean; subtitle: string };
}

export async function drawFit(
  path: string,
  { model, x, tuning, predicted }: Findings,
  run: ChartOptions,
): Promise<void> {
  const plots = await plotsOf(model, x, run);
  if (tuning) plots.push(await plotTuning(tuning, run));
  if (predicted) {
    const { truth, predictions, areClasses, subtitle } = predicted;
    const options = { ...run, subtitle };
    plots.push(
      await (areClasses
        ? plotConfusion(confusionMatrix(truth.map(String), predictions.map(String)), options)
        : plotPredictions(predicted, options)),
    );
  }
  if (plots.length === 0 && x) plots.push(await plotCurves(x, run));
  if (plots.length === 0) throw commandError("INVALID_OPTION", "this model has nothing for --plot to draw");
  await writePath("plot", path, toSvg(plots.length > 1 ? sideBySide(plots, { columns: 1 }) : plots[0]));
}

/** Each curve column before the steps, and after them if it is still there. */
export async function drawTransform(path: string, before: Table, after: Table, run: ChartOptions): Promise<void> {
  const plots = [];
  for (const curve of before.curveNames) {
    plots.push(await plotCurves(before, { ...run, curve, width: 420, subtitle: "Before" }));
    if (after.curveNames.includes(curve))
      plots.push(await plotCurves(after, { ...run, curve, width: 420, subtitle: "After" }));
  }
  await writePath("plot", path, toSvg(sideBySide(plots, { columns: 2 })));
}
