import * as Plot from "@observablehq/plot";
import { max, ticks } from "d3-array";
import { runJob } from "../../core/job.js";
import { formatNumber } from "../../core/text-table.js";
import { significance } from "../../methods/inference/decision.js";
import { AnovaResult } from "../../methods/inference/result.js";
import { labelText } from "../figure/text.js";
import { GREY, PALETTE } from "../figure/theme.js";
import { plotOptions } from "../marks/style.js";
import { backdrop, Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { panelsOf } from "./panels.js";
import { expectResult } from "./results.js";

/** Where p-values too small for a number are drawn. */
const SMALLEST = 1e-308;
const SINGLE = "one projection";

interface Point {
  term: number;
  at: number;
  p: number;
  kind: string;
}

const height = (p: number): number => -Math.log10(Math.max(SMALLEST, p));

/**
 * The p-value of each projection, one panel a term, with the adjusted p-values at each count of projections and a line
 * at the test's level. The axis stretches large p-values, so that 0.05 and 1e-100 can be read together.
 */
export function plotAnova(result: AnovaResult, options?: ChartOptions): Promise<SVGSVGElement> {
  return runJob("plotAnova", options, CHART_OPTIONS, async (job, read) => {
    const chart = new Chart(read);
    expectResult(job, result, AnovaResult, "anova");
    const points = pointsOf(result);
    const kinds = [...new Set(points.map(({ kind }) => kind))];
    const panels = panelsOf(
      chart,
      result.terms.map(labelText),
      points.map(({ term }) => term),
    );
    const alpha = Number(significance(result.level).toPrecision(6));
    const top = Math.max(3, height(alpha / 10), max(points, ({ p }) => height(p)) ?? 0);
    const marked = tickValues(alpha, top);
    const count = result.p.length;
    const dots = Plot.dot(points, {
      ...plotOptions({ constants: {}, columns: panels.columns }),
      x: "at",
      y: ({ p }: Point) => height(p),
      stroke: "kind",
      fill: ({ kind }: Point) => (kind === SINGLE ? GREY : "none"),
      symbol: "kind",
      r: { value: ({ kind }: Point) => (kind === SINGLE ? 2 : 4.5), scale: null },
      sort: null,
      title: ({ p, kind }: Point) => `${kind}: p = ${formatNumber(p, 3)}`,
    });
    const underflow = points.some(({ p }) => p < SMALLEST) ? ` p-values of 0 are drawn at ${SMALLEST}.` : "";
    return chart.draw({
      ...panels.options,
      ariaLabel: "p-values by projection",
      caption: `Points above the dashed line have p < ${alpha}. An adjusted p-value covers the projections up to it.${underflow}`,
      x: {
        label: "Projection",
        domain: [1, Math.max(2, count)],
        inset: 9,
        ticks: [1, ...ticks(2, count, 3).filter(Number.isInteger)],
        tickFormat: "d",
      },
      y: {
        label: "p-value",
        type: "symlog",
        domain: [0, top],
        insetTop: 8,
        insetBottom: 6,
        ticks: marked.map(height),
        tickFormat: (_: number, k: number) => formatNumber(marked[k]),
      },
      color: { domain: kinds, range: [GREY, ...PALETTE], label: null },
      symbol: { domain: kinds, range: ["circle", "square", "diamond", "triangle"] },
      marks: [
        backdrop(marked.map(height)),
        Plot.ruleY([height(alpha)], { strokeDasharray: "4 3", strokeOpacity: 0.7 }),
        dots,
        panels.headings,
      ],
    });
  });
}

function pointsOf({ p, projections, bonferroni, fdr, bootstrap }: AnovaResult): Point[] {
  const of = (kind: string, table: number[][] | null, place: (row: number) => number): Point[] =>
    (table ?? []).flatMap((row, k) => row.map((value, term) => ({ term, at: place(k), p: value, kind })));
  const count = (k: number): number => projections[k];
  return [
    ...of(SINGLE, p, (direction) => direction + 1),
    ...of("Bonferroni", bonferroni, count),
    ...of("FDR", fdr, count),
    ...of("bootstrap", bootstrap, count),
  ];
}

/** 1, the level, and round p-values that keep their distance from these and from each other. */
function tickValues(alpha: number, top: number): number[] {
  const place = (p: number): number => Math.log1p(height(p)) / Math.log1p(top);
  const chosen = [1, alpha];
  for (const power of [3, 10, 30, 100, 300, 5, 20, 50, 200, 2]) {
    const p = Number(`1e-${power}`);
    if (power <= top && chosen.every((other) => Math.abs(place(other) - place(p)) > 0.12)) chosen.push(p);
  }
  return chosen.sort((a, b) => b - a);
}
