import * as Plot from "@observablehq/plot";
import { range } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import type { FigureOptions } from "../figure/figure.js";
import { labelText, shorten } from "../figure/text.js";
import type { Column } from "../marks/sample.js";
import type { Chart } from "./chart.js";
import { categoriesOf } from "./colours.js";

const NARROWEST = 170;
const HEADING = 22;

/** Small multiples with shared scales, in as many rows as the width demands. */
interface Panels {
  /** The facet of each datum. */
  columns: { fx?: Column; fy?: Column };
  options: FigureOptions;
  headings?: Plot.Markish;
}

/** One panel for each of `names`; `panelOf` gives the panel of each datum. */
export function panelsOf(
  chart: Chart,
  names: readonly string[],
  panelOf: readonly number[],
  mostInRow = Infinity,
): Panels {
  const rows = Math.ceil(names.length / Math.max(1, Math.min(mostInRow, Math.floor((chart.width - 70) / NARROWEST))));
  const perRow = Math.ceil(names.length / rows);
  const width = (chart.width - 70) / perRow;
  const rowHeight =
    Math.round(Math.max(130, Math.min(chart.panelHeight - 2 * HEADING - 20, (rows > 1 ? 0.65 : 1.1) * width))) +
    HEADING;
  const [fx, fy] = [(panel: number) => panel % perRow, (panel: number) => Math.floor(panel / perRow)];
  const headings = Plot.text(Array.from(names.keys()), {
    fx,
    fy,
    text: names.map((name) => shorten(name, 0.85 * width)),
    frameAnchor: "top-left",
    lineAnchor: "bottom",
    dy: -6,
    fontWeight: "bold",
  });
  return {
    columns: { fx: { values: panelOf.map(fx) }, fy: { values: panelOf.map(fy) } },
    headings,
    options: {
      height: rows * (rowHeight + HEADING) + 20,
      marginTop: HEADING,
      fx: { domain: range(perRow), axis: null, padding: 0, paddingInner: perRow > 1 ? Math.min(0.17, 28 / width) : 0 },
      fy: {
        domain: range(rows),
        axis: null,
        padding: 0,
        paddingInner: rows > 1 ? (2 * HEADING) / (rowHeight + HEADING) : 0,
      },
    },
  };
}

/** One panel for each distinct value of a column, or a single plain one. */
export function panelsBy(chart: Chart, column: Column | undefined, mostInRow?: number): Panels {
  if (!column) return { columns: {}, options: {} };
  const present = categoriesOf(column);
  const listed = chart.takeFacetOrder()?.map(labelText);
  const levels = listed?.filter((level) => present.includes(level)) ?? present;
  if (levels.length === 0) {
    const problem = `the facets' domain in plot names none of ${present.slice(0, 10).map(show).join(", ")}`;
    throw new TensorFdaError("INVALID_OPTION", chart.caller, problem);
  }
  const numbers = new Map(levels.map((level, panel) => [level, panel]));
  return panelsOf(
    chart,
    levels,
    column.values.map((value) => numbers.get(labelText(value)) ?? -1),
    mostInRow,
  );
}
