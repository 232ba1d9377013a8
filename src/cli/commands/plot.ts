import { writePath } from "#files";
import { labelsOf } from "../../io/agreement.js";
import { fitKnn } from "../../methods/classification/fit-knn.js";
import { fitFpca } from "../../methods/decomposition/fit.js";
import { distances } from "../../methods/distance/distances.js";
import { anova } from "../../methods/inference/anova.js";
import { parseFormula } from "../../methods/inference/formula.js";
import { confusionMatrix } from "../../pipeline/measures.js";
import type { ChartOptions } from "../../plot/charts/chart.js";
import { plotAnova } from "../../plot/charts/plot-anova.js";
import { plotCapellini } from "../../plot/charts/plot-capellini.js";
import { plotConfusion } from "../../plot/charts/plot-confusion.js";
import { plotCurves } from "../../plot/charts/plot-curves.js";
import { plotDistances } from "../../plot/charts/plot-distances.js";
import { plotFpca } from "../../plot/charts/plot-fpca.js";
import { plotGroupMeans } from "../../plot/charts/plot-group-means.js";
import { toSvg } from "../../plot/figure/to-svg.js";
import type { Table } from "../../table/table.js";
import type { Action } from "../action.js";
import { commandError } from "../failure.js";
import { flagOf, type ComparisonFlags, type DesignFlags, type FileFlags, type GapFlags } from "../flags.js";
import { Input } from "../input.js";
import { comparisonOptions, designOptions } from "../options.js";
import { expectSvgName } from "../output.js";
import { PLOT_FLAGS, type PlotKind } from "../plot-kinds.js";

type ColumnFlag = "group" | "facet" | "label" | "x" | "y" | "formula";

interface PlotFlags
  extends FileFlags, ComparisonFlags, DesignFlags, GapFlags, ChartOptions, Partial<Record<ColumnFlag, string>> {
  kind?: PlotKind;
  out?: string;
  components?: number;
}

export const action: Action<PlotFlags> = async (terminal, paths, flags) => {
  const { kind, out, title, xLabel, yLabel, width, height } = flags;
  checkFlags(flags);
  const input = new Input(terminal, paths, flags);
  const all = await input.whole();
  const curve = input.curveName(all);
  const data = input.usableRows(all, curve, variablesOf(flags));
  const chart = { title, xLabel, yLabel, width, height, ...terminal.run("drawing") };
  const svg = toSvg(await draw(data, curve, flags, chart));
  if (out === undefined) return terminal.report(flags.json, { kind, svg }, [svg.trimEnd()]);
  await writePath("plot", out, svg);
  if (flags.json) await terminal.report(true, { kind, out }, []);
};

/** A flag that the kind has no use for is refused, not ignored. */
function checkFlags(flags: PlotFlags): void {
  const { kind = "spaghetti", out } = flags;
  expectSvgName("--out", out);
  const used: readonly string[] = PLOT_FLAGS[kind];
  const idle = Object.values(PLOT_FLAGS)
    .flat()
    .find((name) => flags[name] !== undefined && !used.includes(name));
  if (idle === undefined) return;
  throw commandError("INVALID_OPTION", `--kind ${kind} has no use for ${flagOf(idle)}; leave it out`);
}

/** The columns that the kind's analysis needs in every row. */
function variablesOf({ kind, formula, label }: PlotFlags): readonly string[] {
  if (formula !== undefined) return parseFormula("anova", formula).names;
  return kind === "confusion" && label !== undefined ? [label] : [];
}

async function draw(data: Table, curve: string, flags: PlotFlags, chart: ChartOptions): Promise<SVGSVGElement> {
  const { kind, group, facet, label, components, missing } = flags;
  const x = data.curves(curve);
  const run = { onProgress: chart.onProgress, onNote: chart.onNote };
  const cells = (name?: string): readonly unknown[] | undefined =>
    name === undefined ? undefined : data.scalars(name);
  const needed = (name: ColumnFlag): string => {
    if (flags[name] !== undefined) return flags[name];
    throw commandError("INVALID_OPTION", `--kind ${kind} needs --${name}`);
  };
  switch (kind) {
    case "means":
      return plotGroupMeans(data, { ...chart, curve, group, facet });
    case "capellini":
      return plotCapellini(data, { ...chart, curve, group, facet, label, x: needed("x"), y: needed("y") });
    case "scree":
    case "modes":
    case "scores": {
      // A plot of two scores needs two components, however little the second explains.
      const wanted = components ?? (kind === "scores" ? 2 : undefined);
      const fpca = await fitFpca(x, { ...run, components: wanted, pve: wanted === undefined ? undefined : 1 });
      return plotFpca(fpca, {
        ...chart,
        kind,
        components: components && Math.min(components, fpca.components),
        group: cells(group),
      });
    }
    case "anova":
      return plotAnova(
        await anova(x, { ...designOptions(flags), ...run, formula: needed("formula"), data, missing }),
        chart,
      );
    case "distances": {
      using matrix = await distances(x, { ...comparisonOptions(flags), ...run });
      return await plotDistances(matrix, { ...chart, group: cells(group), label: cells(label) });
    }
    case "confusion": {
      const labels = labelsOf(data, needed("label"));
      using knn = await fitKnn(x, labels, { ...comparisonOptions(flags), k: flags.k, onNote: run.onNote });
      return await plotConfusion(confusionMatrix(labels, (await knn.leaveOneOut(run)).predictions), chart);
    }
    default:
      return plotCurves(data, { ...chart, curve, kind, group, facet, label });
  }
}
