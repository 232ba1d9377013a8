import { anova, type AnovaResult, type RunOptions, table as makeTable } from "tensorfda";
import { plotAnova, plotGroupMeans } from "tensorfda/plot";
import { AnalysisCard } from "./analysis-card.js";
import { type Child, dataTable } from "./dom.js";
import { actions, csvButton, downloadButton } from "./downloads.js";
import { NumberField, Select, TextField } from "./fields.js";
import { plotView } from "./plot-view.js";
import { factorNames, measureNames, type Study } from "./study.js";

/** A column's name as a formula must have it. */
const quoted = (name: string): string => (/^[a-z][\w.]*$/i.test(name) ? name : JSON.stringify(name));

export class AnovaCard extends AnalysisCard {
  readonly #formula = new TextField("Formula", "soil * water");
  readonly #unequal = new Select("Variances", [
    [true, "Unequal (factors only)"],
    [false, "Equal (allows covariates)"],
  ]);
  readonly #projections = new NumberField("Projections", 30, 1, 10_000);
  readonly #bootstrap = new NumberField("Resamples", 0, 0, 1_000_000);

  constructor() {
    const hint = "The ANOVA table, the group means and the p-values will appear here.";
    super("anova", "ANOVA", "Do the groups differ in their mean curve? Tested on random projections.", hint);
    this.#formula.control.required = true;
    const controls = [
      this.#formula.element,
      this.#unequal.element,
      this.#projections.narrow(),
      this.#bootstrap.narrow(),
    ];
    this.setControls(controls, "Run ANOVA", "Testing");
  }

  protected override suits(study: Study): boolean {
    return (
      super.suits(study) &&
      study.curves.channelNames.length === 0 &&
      factorNames(study.table).length + measureNames(study.table).length > 0
    );
  }

  protected override suggest({ table, group }: Study): void {
    const factor = group ?? factorNames(table).at(0) ?? measureNames(table).at(0);
    this.#unequal.choose(group !== undefined || factorNames(table).length > 0);
    this.#formula.control.value = factor === undefined ? "" : quoted(factor);
  }

  protected async analyse({ table, curves, group, valueLabel }: Study, run: Required<RunOptions>): Promise<Child[]> {
    const [formula, heteroscedastic] = [this.#formula.value, this.#unequal.value];
    const options = {
      formula,
      heteroscedastic,
      projections: this.#projections.value,
      bootstrap: this.#bootstrap.value,
    };
    // Groups are often coded as numbers, and the model with unequal variances has no other use for numbers.
    const factors = heteroscedastic ? factorNames(table).filter((name) => formula.includes(name)) : [];
    const result = await anova(curves, { ...options, data: table, factors, seed: 1, ...run });
    const tested = Object.keys(result.levels);
    const factor = group !== undefined && tested.includes(group) ? group : tested.at(0);
    const means = {
      title: "Group means",
      group: factor === undefined ? undefined : table.scalars(factor),
      yLabel: valueLabel,
    };
    const alone = result.terms.length === 1;
    return [
      summary(result),
      await plotView("means", (width) => plotGroupMeans(curves, { ...means, width }), alone),
      await plotView("p-values", (width) => plotAnova(result, { width, title: "p-values by projection" }), alone),
      actions(
        csvButton("Table (CSV)", "anova.csv", () => makeTable(result.toRows())),
        downloadButton("Full result (JSON)", "anova.json", "application/json", async () => JSON.stringify(result)),
      ),
    ];
  }
}

function summary(result: AnovaResult): HTMLElement {
  const resampled = result.bootstrap !== null;
  const header = [
    "Term",
    "Smallest p",
    "Bonferroni p",
    "FDR p",
    ...(resampled ? ["Bootstrap p"] : []),
    "At 5%, by FDR",
  ];
  const rows = result
    .toRows()
    .map((row) => [
      ...[row.term, row.minimum, row.bonferroni, row.fdr],
      ...(resampled ? [row.bootstrap] : []),
      row.fdrRejects ? "significant" : "not significant",
    ]);
  return dataTable(`${result.count} curves, ${result.projections[0]} projections, seed ${result.seed}`, header, rows);
}
