import * as Plot from "@observablehq/plot";

/** The copy of Observable Plot that these marks are made with. */
export { Plot };

export { figure, type FigureOptions } from "./figure/figure.js";
export { sideBySide, type SideBySideOptions } from "./figure/side-by-side.js";
export { toSvg } from "./figure/to-svg.js";

export { type BoxOptions, functionalBoxplot, type FunctionalBoxplotOptions } from "./marks/boxplot.js";
export { capellini, type CapelliniOptions, type GlyphOptions } from "./marks/capellini.js";
export { lasagna, type LasagnaOptions, type LayerOptions } from "./marks/lasagna.js";
export { type CurvePair, errorBand, type PairOptions, trajectory } from "./marks/pairs.js";
export type { CurveRow, PerCurve, PlotData } from "./marks/sample.js";
export { type GapRule, meatballs, type MeatballsOptions, spaghetti, type SpaghettiOptions } from "./marks/spaghetti.js";
export type { CurveOption, MarkOptions, StyleOptions } from "./marks/style.js";

export type { ChartOptions } from "./charts/chart.js";
export { plotAnova } from "./charts/plot-anova.js";
export { plotCapellini, type PlotCapelliniOptions } from "./charts/plot-capellini.js";
export { plotClusters, plotDendrogram, type PlotDendrogramOptions } from "./charts/plot-clusters.js";
export { type ConfusionCounts, plotConfusion } from "./charts/plot-confusion.js";
export { type CurvesKind, plotCurves, type PlotCurvesOptions, type SampleChartOptions } from "./charts/plot-curves.js";
export { type PlotDistancesOptions, plotDistances } from "./charts/plot-distances.js";
export { plotFpca, type PlotFpcaOptions } from "./charts/plot-fpca.js";
export { type PlotGroupMeansOptions, plotGroupMeans } from "./charts/plot-group-means.js";
export { plotOutliers } from "./charts/plot-outliers.js";
export { plotPointwiseAnova } from "./charts/plot-pointwise-anova.js";
export { plotRegistration } from "./charts/plot-registration.js";
export { plotCoefficients, plotPredictions, type PredictedValues } from "./charts/plot-regression.js";
export { plotTuning } from "./charts/plot-tuning.js";
