import * as Plot from "@observablehq/plot";
import { cumsum, range } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { runJob, type Job } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { Fpca } from "../../methods/decomposition/fpca.js";
import type { FigureOptions } from "../figure/figure.js";
import { labelText } from "../figure/text.js";
import { INK, PALETTE } from "../figure/theme.js";
import { Sample } from "../marks/sample.js";
import { linesMark } from "../marks/spaghetti.js";
import { plotOptions } from "../marks/style.js";
import { readValues } from "../marks/values.js";
import { figuresByChannel } from "./by-channel.js";
import { backdrop, Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { byValue, paint, smallGroupsOnTop } from "./colours.js";
import { panelsOf } from "./panels.js";
import { expectResult } from "./results.js";
import { dotLook, pointLabels } from "./scatter.js";

/** Options of `plotFpca`. */
export interface PlotFpcaOptions extends ChartOptions {
  /**
   * `"modes"` (default): the mean, moved by two standard deviations along each component. `"scree"`: each component's
   * share of the variance. `"scores"`: the curves' scores on two components.
   */
  kind?: "modes" | "scree" | "scores";
  /** How many components to show, or a list of which, from 1. Default: up to 3 modes, up to 20 bars, the first 2 scores. */
  components?: number | readonly number[];
  /** For scores: colours the points, with one value a curve. */
  group?: ArrayLike<unknown>;
  /** For scores: names the points by their ids (`true`), or by one label a curve. Labels that would overlap are left out. */
  label?: boolean | ArrayLike<unknown>;
}

const DEFAULT_COUNT = { modes: 3, scree: 20, scores: 2 };

/** A plot of a functional principal component analysis. */
export function plotFpca(fpca: Fpca, options?: PlotFpcaOptions): Promise<SVGSVGElement> {
  return runJob("plotFpca", options, ["kind", "components", "group", "label", ...CHART_OPTIONS], async (job, read) => {
    expectResult(job, fpca, Fpca, "fitFpca");
    if (fpca.components === 0) {
      throw new TensorFdaError("INVALID_INPUT", "plotFpca", "the fit has no components, as its curves do not vary");
    }
    const chart = new Chart(read);
    const kind = read.choice("kind", ["modes", "scree", "scores"]) ?? "modes";
    const shown = readComponents(read, fpca.components, DEFAULT_COUNT[kind]);
    if (kind === "scores") return chart.draw(scores(fpca, shown, read));
    for (const name of ["group", "label"] as const)
      if (read.raw(name) !== undefined) throw read.invalid(name, 'left out unless kind is "scores"');
    return kind === "scree"
      ? chart.draw(scree(fpca, shown, chart))
      : chart.drawAll(await modes(job, fpca, shown, chart), 1);
  });
}

/** Component numbers from 0. */
function readComponents(read: OptionReader<"components">, available: number, most: number): number[] {
  const given = read.raw("components") ?? Math.min(available, most);
  const exists = (k: unknown): k is number => Number.isInteger(k) && (k as number) >= 1 && (k as number) <= available;
  if (exists(given)) return range(given);
  if (Array.isArray(given) && given.length > 0 && given.every(exists)) return given.map((k) => k - 1);
  throw read.invalid("components", `a count or a list of components, from 1 to ${available}`);
}

function percent(share: number): string {
  return share < 0.0005 ? "<0.1%" : `${(100 * share).toFixed(1)}%`;
}

const nameOf = (fpca: Fpca, k: number): string => `PC ${k + 1} (${percent(fpca.explained[k])})`;

function scree(fpca: Fpca, shown: number[], chart: Chart): FigureOptions {
  const totals = cumsum(fpca.explained);
  const [x, each, total] = [(k: number) => k + 1, (k: number) => fpca.explained[k], (k: number) => totals[k]];
  const kinds = ["each component", "cumulative"];
  const labelled = (chart.width - 70) / shown.length > 50 ? shown : [];
  const number = { x, y: each, text: (k: number) => percent(each(k)), fontSize: 11 };
  const isTall = (k: number): boolean => each(k) > 0.2;
  const step = Math.ceil((20 * shown.length) / (chart.width - 70));
  return {
    ariaLabel: "Variance explained by each principal component",
    x: {
      label: "Principal component",
      type: "band",
      ticks: shown.filter((_, i) => i % step === 0).map(x),
      padding: shown.length < 4 ? 0.5 : 0.25,
      tickSize: 0,
    },
    y: { label: "Variance explained (%)", percent: true, domain: [0, 100], insetTop: 12 },
    color: { domain: kinds, range: PALETTE },
    marks: [
      backdrop(),
      Plot.barY(shown, { x, y: each, fill: () => kinds[0] }),
      Plot.line(shown, { x, y: total, stroke: () => kinds[1], marker: "circle" }),
      // The line passes over the top of a tall bar, so its number goes inside.
      Plot.text(labelled.filter(isTall), { ...number, dy: 13, fill: "#fff" }),
      Plot.text(
        labelled.filter((k) => !isTall(k)),
        { ...number, dy: -9 },
      ),
    ],
  };
}

async function modes(job: Job, fpca: Fpca, shown: number[], chart: Chart): Promise<FigureOptions[]> {
  const kinds = ["mean − 2 SD", "mean", "mean + 2 SD"];
  const lines = shown.flatMap((k, panel) => [0, 2, 1].map((kind) => ({ k, panel, kind })));
  const moves = lines.map(({ k, kind }) =>
    fpca.eigenvalues.map((value, c) => (c === k ? 2 * (kind - 1) * Math.sqrt(value) : 0)),
  );
  const moved = job.own(await fpca.reconstruct(moves, job.nested()));
  const panels = panelsOf(
    chart,
    shown.map((k) => nameOf(fpca, k)),
    lines.map(({ panel }) => panel),
  );
  const style = plotOptions(paint({ column: { values: lines.map(({ kind }) => kinds[kind]) } }, panels));
  return figuresByChannel(job, [moved], async ([x]) => ({
    ...panels.options,
    ariaLabel: "Modes of variation",
    y: { nice: true },
    color: { domain: kinds, range: [PALETTE[0], INK, PALETTE[1]] },
    marks: [
      backdrop(),
      linesMark(lines, await readValues(job, x), { ...style, strokeWidth: 1.5, strokeOpacity: 1 }),
      panels.headings,
    ],
  }));
}

function scores(fpca: Fpca, shown: number[], read: OptionReader<"components" | "group" | "label">): FigureOptions {
  if (shown.length > 2) throw read.invalid("components", "at most two components, for a plot of scores");
  const rows = fpca.scores;
  if (rows.length === 0) {
    const problem =
      "this fit keeps no scores, as it was made from a stream or from sums; draw those of transform with Plot.dot";
    throw new TensorFdaError("INVALID_INPUT", "plotFpca", problem);
  }
  const sample = new Sample("plotFpca", fpca.ids);
  const colours = byValue(sample.column("group", read.raw("group")));
  const labels = sample.column("label", read.raw("label") === true ? "id" : read.raw("label") || undefined);
  // A single component is drawn against the row number.
  const [across, up] = shown.length === 2 ? shown : [undefined, shown[0]];
  const [x, y] = [rows.map((row, i) => (across === undefined ? i : row[across])), rows.map((row) => row[up])];
  const dots = Plot.dot(rows, {
    x,
    y,
    fill: plotOptions(paint(colours)).stroke,
    ...dotLook(rows.length),
    sort: smallGroupsOnTop(colours).sort,
  });
  const zero = { strokeOpacity: 0.2 };
  return {
    ariaLabel: "Principal component scores",
    x: { label: across === undefined ? "Row" : nameOf(fpca, across), inset: labels ? 36 : 10 },
    y: { label: nameOf(fpca, up), inset: labels ? 20 : 10 },
    color: colours.scale,
    marks: [
      Plot.frame({ strokeOpacity: 0.3 }),
      Plot.ruleY([0], zero),
      across === undefined ? null : Plot.ruleX([0], zero),
      dots,
      labels && pointLabels(labels.values.map((label, i) => ({ x: x[i], y: y[i], text: labelText(label) }))),
    ],
  };
}
