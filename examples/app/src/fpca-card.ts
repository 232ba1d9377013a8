import { fitFpca, type RunOptions, table as makeTable } from "tensorfda";
import { plotFpca } from "tensorfda/plot";
import { AnalysisCard } from "./analysis-card.js";
import type { Child } from "./dom.js";
import { actions, csvButton } from "./downloads.js";
import { NumberField } from "./fields.js";
import { plotView } from "./plot-view.js";
import { columnsOf, type Study, withResults } from "./study.js";

export class FpcaCard extends AnalysisCard {
  readonly #components = new NumberField("Components, at most", 3, 1, 100);

  constructor() {
    const hint = "Modes of variation, the scree plot and the scores will appear here.";
    super("fpca", "Principal components", "The few shapes that explain most of how the curves differ.", hint);
    this.setControls([this.#components.element], "Run FPCA", "Fitting FPCA");
  }

  protected override suits({ curves }: Study): boolean {
    return curves.length >= 2;
  }

  protected override suggest(): void {
    this.#components.control.value = "3";
  }

  protected async analyse(
    { table, curves, pooled, group, valueLabel }: Study,
    run: Required<RunOptions>,
  ): Promise<Child[]> {
    const fpca = await fitFpca(pooled ?? curves, {
      components: this.#components.value,
      pve: 1,
      smooth: pooled !== undefined,
      ...run,
    });
    const names = fpca.eigenvalues.map((_, k) => `pc_${k + 1}`);
    const colours = group === undefined ? undefined : table.scalars(group);
    const scores = names.map((name, k) => [name, fpca.scores.map((row) => row[k])] as const);
    const components = {
      component: names,
      eigenvalue: fpca.eigenvalues,
      explained: fpca.explained,
      ...columnsOf(fpca.eigenfunctions, "eigenfunction"),
    };
    return [
      await plotView("modes", (width) => plotFpca(fpca, { width, title: "Modes of variation", yLabel: valueLabel })),
      await plotView("scree", (width) => plotFpca(fpca, { kind: "scree", width, title: "Variance explained" }), true),
      await plotView(
        "scores",
        (width) =>
          plotFpca(fpca, { kind: "scores", width, title: "Scores", group: colours, label: table.length <= 40 }),
        true,
      ),
      actions(
        csvButton("Scores (CSV)", "scores.csv", () => withResults(table, scores)),
        csvButton("Components (CSV)", "components.csv", () => makeTable(components)),
      ),
    ];
  }
}
