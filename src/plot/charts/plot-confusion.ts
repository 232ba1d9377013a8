import * as Plot from "@observablehq/plot";
import { sum } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { runJob } from "../../core/job.js";
import { show } from "../../core/options.js";
import { labelText, textWidth, widest } from "../figure/text.js";
import { Chart, CHART_OPTIONS, type ChartOptions } from "./chart.js";
import { squareLayout } from "./square.js";

/** What `plotConfusion` needs of a confusion matrix. */
export interface ConfusionCounts {
  /** The classes, in the order of the rows and columns. */
  classes: readonly unknown[];
  /** One row a true class, one column a predicted class. */
  counts: readonly (readonly number[])[];
}

const LARGEST_CELL = 80;
const LEAST_SIDE = 260;

/** A confusion matrix: the count in each cell, shaded by its share of the true class. */
export function plotConfusion(matrix: ConfusionCounts | undefined, options?: ChartOptions): Promise<SVGSVGElement> {
  return runJob("plotConfusion", options, CHART_OPTIONS, async (_job, read) => {
    const { classes, counts } = checkCounts(matrix);
    const names = classes.map(labelText);
    const largest = Math.max(LEAST_SIDE, LARGEST_CELL * names.length);
    const chart = new Chart(read, Math.min(640, Math.ceil(largest + Math.max(50, widest(names)) + 60)));
    const cells = counts.flatMap((row, truth) => {
      const total = sum(row) || 1;
      return row.map((count, guess) => ({ truth, guess, count, share: count / total }));
    });
    const { tickRotate, ...layout } = squareLayout(chart.width, names, {
      titled: true,
      largest,
    });
    const cellSize = (layout.height - layout.marginBottom) / names.length;
    const legible = cells.filter(({ count }) => textWidth(String(count)) + 2 <= cellSize && cellSize >= 12);
    const [right, all] = [sum(counts, (row, k) => row[k]), sum(cells, ({ count }) => count)];
    const axis = { type: "band", tickFormat: (k: number) => names[k], tickSize: 0, padding: 0 } as const;
    return chart.draw({
      ...layout,
      ariaLabel: "Confusion matrix",
      subtitle: all > 0 ? `${right} of ${all} right (${((100 * right) / all).toFixed(1)}%)` : undefined,
      x: { ...axis, label: "Predicted class", tickRotate },
      y: { ...axis, label: "True class" },
      color: { type: "linear", scheme: "blues", domain: [0, 100], percent: true, label: "% of true class" },
      marks: [
        Plot.cell(cells, { x: "guess", y: "truth", fill: "share", inset: cellSize > 8 ? 0.5 : 0 }),
        Plot.text(legible, {
          x: "guess",
          y: "truth",
          text: ({ count }: (typeof cells)[number]) => String(count),
          fill: ({ count, share }: (typeof cells)[number]) => (share > 0.55 ? "#fff" : count ? "#1c2128" : "#8c959f"),
          fontSize: cellSize > 50 ? 14 : 12,
        }),
      ],
    });
  });
}

function checkCounts(matrix: unknown): ConfusionCounts {
  const { classes, counts } = (matrix ?? {}) as Partial<Record<keyof ConfusionCounts, unknown>>;
  if (!Array.isArray(classes) || !Array.isArray(counts) || classes.length === 0) {
    const problem = `expected a confusion matrix, with classes and counts, got ${show(matrix)}`;
    throw new TensorFdaError("INVALID_INPUT", "plotConfusion", problem);
  }
  const isRow = (row: unknown): boolean =>
    Array.isArray(row) && row.length === classes.length && row.every((count) => Number.isFinite(count) && count >= 0);
  if (counts.length === classes.length && counts.every(isRow)) return matrix as ConfusionCounts;
  const problem = `counts must be ${classes.length} rows of ${classes.length} counts, one for each class`;
  throw new TensorFdaError("SHAPE_MISMATCH", "plotConfusion", problem);
}
