import { channels, fitPipeline, type RunOptions, type Step, steps, type Table } from "tensorfda";
import { type CurvesKind, plotCurves } from "tensorfda/plot";
import { Card } from "./card.js";
import { actions, csvButton } from "./downloads.js";
import { plain, Select, Slider } from "./fields.js";
import { plotView } from "./plot-view.js";
import { columnsOf, type Dataset, isSparse, factorNames, scalarNames, type Study } from "./study.js";
import { part } from "./work.js";

const DERIVATIVES = ["None", "First", "Second"];
/** Savitzky–Golay fits a quartic, so it needs more points than the other windows. */
const LEAST_WINDOW = { savgol: 5, rollmean: 3, rollmedian: 3 };

/** Smooths and differentiates, and redraws at each change. */
export class CurvesCard extends Card {
  readonly #curve = new Select<string | undefined>("Curve");
  readonly #group = new Select<string | undefined>("Group");
  readonly #method = new Select<"lowess" | "spline" | "sparse" | keyof typeof LEAST_WINDOW | undefined>("Smoothing", [
    [undefined, "None"],
    ["spline", "Splines"],
    ["sparse", "Sparse curves, pooled"],
    ["savgol", "Savitzky–Golay"],
    ["lowess", "Lowess"],
    ["rollmean", "Rolling mean"],
    ["rollmedian", "Rolling median"],
  ]);
  readonly #window = new Slider("Window, in points");
  readonly #span = new Slider("Span");
  readonly #derivative = new Select(
    "Derivative",
    DERIVATIVES.map((text, order) => [order, text] as const),
  );
  readonly #kind = new Select<CurvesKind | undefined>("Plot", [
    [undefined, "Lines"],
    ["meatballs", "Points"],
    ["boxplot", "Boxplots"],
    ["lasagna", "Heat map"],
  ]);
  readonly #onStudy: (study?: Study) => void;
  #dataset?: Dataset;
  #study?: Study;
  #isNew = false;

  constructor(onStudy: (study?: Study) => void) {
    super(
      "curves",
      "Curves",
      "The analyses below work on the curves as they are shown here.",
      "The curves will appear here.",
    );
    this.#onStudy = onStudy;
    const wide = [this.#curve, this.#group, this.#method, this.#window, this.#span].map(({ element }) => element);
    this.form.append(...wide, this.#derivative.narrow(), this.#kind.narrow());
    this.form.addEventListener("input", ({ target }) => {
      if (target === this.#curve.control || target === this.#method.control) this.#fitSliders();
      // Another kind of plot of the same curves leaves the analyses valid.
      if (target === this.#kind.control) this.#draw();
      else this.recompute();
    });
    this.#fitSliders();
  }

  setDataset(dataset?: Dataset): void {
    this.#dataset = dataset;
    this.#setStudy();
    this.clear();
    this.disabled = !dataset;
    if (!dataset) return;
    const { table } = dataset;
    const together = table.curveNames.length > 1 ? [[undefined, "All, as channels"] as const] : [];
    // An archive's numbered dimensions belong together, while columns with names of their own may not.
    const areChannels = ["ts", "arff"].includes(table.report.format);
    this.#curve.offer([...plain(table.curveNames), ...together], areChannels ? undefined : table.curveNames[0]);
    this.#isNew = true;
    this.#group.offer([[undefined, "None"], ...plain(scalarNames(table))], factorNames(table)[0]);
    for (const menu of [this.#method, this.#derivative, this.#kind]) menu.choose();
    this.#fitSliders();
    this.#draw();
  }

  recompute(): void {
    this.#setStudy();
    this.#draw();
  }

  #draw(): void {
    const dataset = this.#dataset;
    if (!dataset) return;
    void this.compute("Drawing", async (run) => {
      const { table, curve, curves, group, valueLabel } =
        this.#study ?? (await this.#prepare(dataset, part(run, 0, 0.7)));
      const kind = this.#kind.value;
      const columns = Object.entries(columnsOf(curves, curve));
      const shown = table.select(scalarNames(table)).withColumns(Object.fromEntries(columns));
      const plots = [];
      for (const [name] of columns) {
        const text = valueLabel ?? name;
        const label = kind === "lasagna" ? { plot: { color: { label: text } } } : { yLabel: text };
        const draw = (width: number): Promise<SVGSVGElement> =>
          plotCurves(shown, { curve: name, kind, group, width, ...label, signal: run.signal });
        plots.push(await plotView(columns.length > 1 ? name : "curves", draw, columns.length > 1));
      }
      return [...plots, actions(csvButton("Curves (CSV)", "curves.csv", () => shown))];
    });
  }

  async #prepare({ table: read, options }: Dataset, run: Required<RunOptions>): Promise<Study> {
    const chosen = this.#curve.value;
    const curve = chosen ?? read.curveNames.join("+");
    const members = Object.fromEntries((chosen ? [chosen] : read.curveNames).map((name) => [name, read.curves(name)]));
    const raw = chosen ? members[chosen] : channels(members);
    const table = read.withColumns({ [curve]: raw }) as Table;
    const startsSparse = await isSparse(raw);
    run.signal.throwIfAborted();
    if (this.#isNew && startsSparse) this.#method.choose("sparse");
    this.#isNew = false;

    const [method, order] = [this.#method.value, this.#derivative.value];
    const list = [...this.#smoothing(), ...(order > 0 ? [steps.derive({ order })] : [])];
    const rows = table.select([curve]);
    const curves =
      list.length > 0
        ? (
            await (await fitPipeline(rows, { steps: list, ...part(run, 0, 0.6) })).transform(rows, part(run, 0.6, 1))
          ).curves()
        : raw;
    const grids = Object.values(columnsOf(curves, curve)).map(({ grid }) => grid.join());
    const sparse = await isSparse(curves);
    run.signal.throwIfAborted();
    const study: Study = {
      ...{ table, options, curve, curves, group: this.#group.value, steps: list, isSparse: sparse },
      hasOneGrid: new Set(grids).size === 1,
      pooled: sparse ? curves : method === "sparse" && order === 0 ? raw : undefined,
      valueLabel: chosen && (order > 0 ? `${DERIVATIVES[order]} derivative of ${curve}` : curve),
    };
    this.#setStudy(study);
    return study;
  }

  #setStudy(study?: Study): void {
    this.#study = study;
    this.#onStudy(study);
  }

  #smoothing(): Step[] {
    const method = this.#method.value;
    if (method === undefined) return [];
    if (method === "spline") return [steps.smoothBasis()];
    if (method === "sparse") return [steps.smoothFpca()];
    return [
      steps.smooth(method === "lowess" ? { method, span: this.#span.value } : { method, window: this.#window.value }),
    ];
  }

  #fitSliders(): void {
    const method = this.#method.value;
    const least = (LEAST_WINDOW as Partial<Record<string, number>>)[method ?? ""];
    this.#span.hidden = method !== "lowess";
    this.#window.hidden = least === undefined;
    const table = this.#dataset?.table;
    const points = table?.curves(this.#curve.value ?? table.curveNames[0]).grid.length ?? 0;
    if (method === "lowess") this.#span.setRange(0.02, 1, 0.01, points < 40 ? 0.3 : 0.15);
    else if (least)
      this.#window.setRange(least, Math.max(least, Math.floor(points / 2)), 2, Math.max(least + 2, points / 10));
  }
}
