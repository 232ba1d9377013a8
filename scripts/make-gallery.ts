// Draws the pictures in docs/gallery from the demo data.
import { writeFileSync } from "node:fs";
import {
  anova,
  crossValidate,
  derive,
  distances,
  fitFpca,
  fitHierarchy,
  fitKmeans,
  fitOutliers,
  fitRegistration,
  fitRegression,
  integrate,
  learners,
  pointwise,
  pointwiseAnova,
  smooth,
  steps,
  task,
  thin,
  tune,
} from "tensorfda";
import { readTable } from "tensorfda/io";
import {
  errorBand,
  figure,
  Plot,
  plotAnova,
  plotCapellini,
  plotClusters,
  plotCoefficients,
  plotConfusion,
  plotCurves,
  plotDendrogram,
  plotDistances,
  plotFpca,
  plotGroupMeans,
  plotOutliers,
  plotPointwiseAnova,
  plotPredictions,
  plotRegistration,
  plotTuning,
  spaghetti,
  toSvg,
  trajectory,
} from "tensorfda/plot";

const root = new URL("../", import.meta.url);
const days = await readTable(new URL("data/seattle-hourly-normals.csv", root));
const dates = days.scalars("date") as Date[];
const group = days.scalars("season");
const x = days.curves();
const smoothed = await smooth(x, { method: "savgol", window: 7 });
const slopes = await derive(smoothed);
const fpca = await fitFpca(slopes, { components: 4, pve: 1 });
const { quantiles } = await pointwise(x, { quantiles: [0.05, 0.25, 0.5, 0.75, 0.95] });
const midMonth = dates.map((date) => date.getUTCDate() === 15);
const months = days.filter(midMonth);
const monthName = (date: Date): string => date.toLocaleString("en", { month: "short", timeZone: "UTC" });

const monthNames = (months.scalars("date") as Date[]).map(monthName);
const level = await integrate(smoothed, { lower: 1 }).then((areas) => areas.map((area) => area / 22));
const weeks = days.withColumns({ week: dates.map((_, day) => Math.floor(day / 7)), level });
const toSlopes = [steps.smooth({ method: "savgol", window: 7 }), steps.derive()];
const tuned = await tune(task(weeks, { target: "season", features: ["temperature"], groups: "week" }), {
  ...{ steps: toSlopes, learner: learners.knn(), outerFolds: 5, seed: 1 },
  grid: { "smooth.window": [7, 11], "knn.k": [1, 5, 15] },
});

const width = 480;
const TEMPERATURE = "Temperature (°C)";
const WARMING = "Warming (°C an hour)";
const axes = { width, xLabel: "Hour of the day", yLabel: TEMPERATURE };
const color = { domain: ["winter", "spring", "summer", "autumn"], range: ["#0072b2", "#009e73", "#d55e00", "#e69f00"] };
const seasons = { ...axes, group: "season", plot: { color: { ...color, label: null } } };
const plain = { width, height: 280, marginBottom: 36, grid: true };

const pictures: Record<string, () => Promise<SVGSVGElement>> = {
  seattle: () =>
    plotCurves(
      days.withColumns({ temperature: smoothed }).filter((_, day) => day % 4 === 1),
      {
        ...seasons,
        width: 840,
        height: 340,
        title: "A year in Seattle, one curve a day",
        caption: "Every fourth day of NOAA's hourly climate normals for 1981–2010, smoothed.",
      },
    ),
  meatballs: async () => {
    const temperature = await thin(months.curves(), { dropout: 0.4, seed: 1 });
    return plotCurves(months.withColumns({ temperature }), { ...seasons, kind: "meatballs" });
  },
  boxplot: () => plotCurves(days, { ...seasons, kind: "boxplot" }),
  lasagna: () =>
    plotCurves(days, {
      ...{ width, kind: "lasagna", group: "season", sortByCurve: "mean", xLabel: axes.xLabel },
      plot: { color: { label: TEMPERATURE } },
    }),
  capellini: () =>
    plotCapellini(days.filter(dates.map((date) => date.getUTCDate() % 10 === 5)), {
      ...{ ...seasons, height: 300, size: [27, 50], referenceLines: [10], xLabel: "", yLabel: "Day of the month" },
      x: ({ date }) => (date as Date).getUTCMonth(),
      y: ({ date }) => (date as Date).getUTCDate(),
      plot: {
        ...seasons.plot,
        x: { ticks: 12, tickFormat: (month: number) => monthName(new Date(Date.UTC(2010, month))) },
        y: { ticks: [5, 15, 25], reverse: true, insetTop: 50, insetBottom: 50 },
      },
    }),
  band: async () =>
    figure({
      ...plain,
      x: { label: axes.xLabel },
      y: { label: TEMPERATURE },
      caption: "The median, and the middle 50% and 90% of days.",
      marks: [
        await errorBand([quantiles.take([0, 1]), quantiles.take([4, 3])], { fill: "#0072b2" }),
        await spaghetti(quantiles.take([2]), { stroke: "#0072b2" }),
        Plot.ruleX([12], { strokeDasharray: "3 3" }),
      ],
    }),
  trajectory: async () =>
    figure({
      ...{ ...plain, color, x: { label: TEMPERATURE }, y: { label: WARMING } },
      marks: [
        Plot.ruleY([0]),
        await trajectory([smoothed.take(midMonth), slopes.take(midMonth)], { stroke: months.scalars("season") }),
      ],
    }),
  modes: () => plotFpca(fpca, { ...axes, yLabel: WARMING, components: 2 }),
  scree: () => plotFpca(fpca, { width, kind: "scree" }),
  scores: () => plotFpca(fpca, { width, kind: "scores", group, plot: { color } }),
  means: () => plotGroupMeans(days, seasons),
  anova: async () =>
    plotAnova(await anova(x, { formula: "season", data: days, projections: [5, 30], seed: 1 }), { width }),
  distances: async () => plotDistances(await distances(months.curves()), { width: 360, label: monthNames }),
  confusion: () => plotConfusion(tuned.nested?.confusion, { width: 380 }),
  tuning: () => plotTuning(tuned, { width }),
  pointwise: async () =>
    plotPointwiseAnova(await pointwiseAnova(slopes, { groups: group, seed: 1 }), { width, xLabel: axes.xLabel }),
  coefficient: async () =>
    plotCoefficients(await fitRegression(slopes, level, { k: 10 }), {
      width,
      xLabel: axes.xLabel,
      subtitle: "A day's mean temperature from its warming",
    }),
  async predictions() {
    const problem = task(weeks, { target: "level", features: ["temperature"], groups: "week" });
    return plotPredictions(
      await crossValidate(problem, { steps: toSlopes, learner: learners.regression({ k: 10 }), seed: 1 }),
      { width: 380 },
    );
  },
  async registration() {
    const some = slopes.take(midMonth);
    return plotRegistration(some, await fitRegistration(some), { xLabel: axes.xLabel, yLabel: WARMING });
  },
  async clusters() {
    const some = x.take(dates.map((_, day) => day % 4 === 1));
    return plotClusters(some, await fitKmeans(some, { k: 3 }), { ...axes, width: 600 });
  },
  dendrogram: async () => plotDendrogram(await fitHierarchy(months.curves(), { k: 3 }), { width, label: monthNames }),
  outliers: async () => plotOutliers(await fitOutliers(slopes), { width }),
};

for (const [name, draw] of Object.entries(pictures)) {
  writeFileSync(new URL(`docs/gallery/${name}.svg`, root), toSvg(await draw()));
}
