import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { runJob, type Job } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { formatNumber } from "../../core/text-table.js";
import type { FigureOptions } from "../figure/figure.js";
import { labelText } from "../figure/text.js";
import { PALETTE } from "../figure/theme.js";
import { BOX_OPTIONS, boxplotMarks, isTurned, type BoxOptions } from "../marks/boxplot.js";
import { lasagnaMarks, LAYER_OPTIONS, MOST_LABELS, type LayerOptions } from "../marks/lasagna.js";
import { readSource, type PerCurve, type PlotData, type Source } from "../marks/sample.js";
import { dotsMark, GAP_RULES, linesMark, type GapRule } from "../marks/spaghetti.js";
import { plotOptions, type CurveOption, type MarkOptions } from "../marks/style.js";
import { onGrid, readPoints, type Values } from "../marks/values.js";
import { backdrop, Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { byCategory, byValue, paint, smallGroupsOnTop } from "./colours.js";
import { panelsBy } from "./panels.js";

/** Options of the one-call plots of a sample. */
export interface SampleChartOptions extends ChartOptions, CurveOption, Pick<MarkOptions, "grid"> {
  /** Colours the curves by group. */
  group?: PerCurve;
  /** Gives each value a panel of its own. */
  facet?: PerCurve;
}

/** The ways in which `plotCurves` can draw. */
export type CurvesKind = "spaghetti" | "meatballs" | "boxplot" | "lasagna";

/** Options of `plotCurves`. Those of boxplots and of lasagna plots apply to that `kind` alone. */
export interface PlotCurvesOptions extends SampleChartOptions, BoxOptions, Omit<LayerOptions, "group"> {
  /** Default `"spaghetti"`, or `"meatballs"` if most points lie between two gaps. */
  kind?: CurvesKind;
  /** For spaghetti (default `"break"`) and meatballs (default `"bridge"`). */
  gaps?: GapRule;
}

export const SAMPLE_CHART_OPTIONS = ["curve", "grid", "group", "facet", ...CHART_OPTIONS] as const;

const OPTIONS_OF = {
  spaghetti: ["gaps"],
  meatballs: ["gaps"],
  boxplot: BOX_OPTIONS,
  lasagna: LAYER_OPTIONS.filter((name) => name !== "group"),
} as const;
const SPECIAL = ["gaps", ...BOX_OPTIONS, ...OPTIONS_OF.lasagna] as const;

type Reader = OptionReader<(typeof SAMPLE_CHART_OPTIONS)[number] | (typeof SPECIAL)[number] | "kind">;

/**
 * A plot of a sample of curves: as lines, points, functional boxplots or a heat map.
 *
 * @example
 * ```ts
 * const svg = toSvg(await plotCurves(weather, { curve: "temp", group: "region", title: "Mean temperature" }));
 * ```
 */
export function plotCurves(data: PlotData, options?: PlotCurvesOptions): Promise<SVGSVGElement> {
  return runJob("plotCurves", options, ["kind", ...SAMPLE_CHART_OPTIONS, ...SPECIAL], async (job, read) => {
    const [chart, source, kind] = [new Chart(read), readSource(read, data), readKind(read)];
    const draw = kind === "boxplot" ? boxes : kind === "lasagna" ? layers : lines;
    const ariaLabel = `${source.x.length} curves${source.name === undefined ? "" : ` of ${source.name}`}`;
    return chart.draw({ ariaLabel, ...(await draw(job, read, source, chart)) });
  });
}

function readKind(read: Reader): CurvesKind | undefined {
  const kinds = Object.keys(OPTIONS_OF) as CurvesKind[];
  const kind = read.choice("kind", kinds);
  for (const name of SPECIAL) {
    const owners = kinds.filter((owner) => (OPTIONS_OF[owner] as readonly string[]).includes(name));
    if (read.raw(name) === undefined || owners.includes(kind ?? "spaghetti")) continue;
    const problem = `${name} does not apply to a ${kind ?? "spaghetti"} plot; it needs kind "${owners[0]}"`;
    throw new TensorFdaError("INVALID_OPTION", read.caller, problem);
  }
  return kind;
}

/** Whether most points have no observed neighbour, so that lines broken at gaps would show little. */
function isSparse({ grid, data, points: own }: Values): boolean {
  if (own) return true;
  let [points, joined] = [0, 0];
  for (let at = 0; at < data.length; at++) {
    if (Number.isNaN(data[at])) continue;
    points++;
    if (at % grid.length > 0 && !Number.isNaN(data[at - 1])) joined++;
  }
  return joined < points / 3;
}

async function lines(job: Job, read: Reader, { sample, x, name }: Source, chart: Chart): Promise<FigureOptions> {
  const colours = byValue(sample.column("group", read.raw("group")));
  const panels = panelsBy(chart, sample.column("facet", read.raw("facet")));
  const values = await readPoints(job, await onGrid(job, read, x));
  const dotted = (read.raw("kind") ?? (isSparse(values) ? "meatballs" : "spaghetti")) === "meatballs";
  const bridge = (read.choice("gaps", GAP_RULES) ?? (dotted ? "bridge" : "break")) === "bridge";
  const title = sample.rows.map(({ id }) => labelText(id));
  const style = { ...plotOptions(paint(colours, panels)), ...smallGroupsOnTop(colours), title };
  return {
    ...panels.options,
    y: { label: name ?? undefined, nice: true },
    color: colours.scale,
    marks: [
      backdrop(),
      linesMark(sample.rows, values, dotted ? { ...style, strokeWidth: 0.8 } : style, bridge),
      dotted ? dotsMark(sample.rows, values, style) : null,
      panels.headings,
    ],
  };
}

async function boxes(job: Job, read: Reader, source: Source, chart: Chart): Promise<FigureOptions> {
  const group = source.sample.column("group", read.raw("group"));
  const facet = source.sample.column("facet", read.raw("facet"));
  // Boxes on top of each other are hard to read, so groups get panels unless something else has them.
  const panels = panelsBy(chart, facet ?? group);
  const colours = byCategory(group);
  const marks = await boxplotMarks(job, read, source, paint(colours, panels), {
    outlierStroke: group ? undefined : PALETTE[1],
  });
  const share = formatNumber(100 * (read.number("central") ?? 0.5));
  const dashed = read.boolean("outliers") === false ? "" : " Dashed: outliers.";
  return {
    ...panels.options,
    caption: `Thick line: the deepest curve. Band: the central ${share}%. Thin lines: the range without outliers.${dashed}`,
    [isTurned(read) ? "x" : "y"]: { label: source.name ?? undefined, nice: true },
    color: colours.scale && { ...colours.scale, legend: facet !== undefined },
    marks: [backdrop(), marks, panels.headings],
  };
}

async function layers(job: Job, read: Reader, source: Source, chart: Chart): Promise<FigureOptions> {
  const { sample } = source;
  const facet = sample.column("facet", read.raw("facet"));
  // One panel a row, so that each has room for its labels.
  const panels = panelsBy(chart, facet, 1);
  const labelled = read.raw("label") === undefined ? sample.length <= MOST_LABELS : read.raw("label") !== null;
  const height = labelled ? Math.max(120, 12 * sample.length + 40) : Math.round(1.2 * chart.panelHeight);
  return {
    ...panels.options,
    height: Math.max(height, panels.options.height ?? 0),
    color: { type: "linear", scheme: "viridis" },
    marks: [await lasagnaMarks(job, read, source, { constants: {}, columns: panels.columns }), panels.headings],
  };
}
