import { fitOutliers, type OutlierMethod, type RunOptions } from "tensorfda";
import { plotCurves, plotOutliers } from "tensorfda/plot";
import { AnalysisCard } from "./analysis-card.js";
import { type Child, counted, facts } from "./dom.js";
import { actions, csvButton } from "./downloads.js";
import { Select } from "./fields.js";
import { plotView } from "./plot-view.js";
import { type Study, withResults } from "./study.js";

export class OutliersCard extends AnalysisCard {
  readonly #method = new Select<OutlierMethod>("Method", [
    ["magnitudeShape", "Magnitude and shape"],
    ["depth", "Band depth"],
  ]);

  constructor() {
    const summary = "Flags unusual curves, and about one in a hundred ordinary ones.";
    super("outliers", "Outliers", summary, "The flagged curves will appear here.");
    this.setControls([this.#method.element], "Find outliers", "Screening");
  }

  protected override suits(study: Study): boolean {
    return super.suits(study) && study.curves.channelNames.length === 0 && study.curves.length >= 5;
  }

  protected async analyse({ table, curves, valueLabel }: Study, run: Required<RunOptions>): Promise<Child[]> {
    const screen = await fitOutliers(curves, { method: this.#method.value, ...run });
    const flags = screen.scores.map((score) => score > screen.cutoff);
    const group = flags.map((isFlagged) => (isFlagged ? "flagged" : "ordinary"));
    const plot = { color: { domain: ["ordinary", "flagged"], range: ["#0072b2", "#d55e00"] } };
    return [
      facts([["Flagged", `${screen.outliers.length} of ${counted(curves.length, "curve")}`]], "figures"),
      await plotView("outliers", (width) => plotOutliers(screen, { width }), true),
      await plotView("flagged", (width) => plotCurves(curves, { width, group, plot, yLabel: valueLabel }), true),
      actions(
        csvButton("Scores (CSV)", "outliers.csv", () =>
          withResults(table, [
            ["score", screen.scores],
            ["flagged", flags],
          ]),
        ),
      ),
    ];
  }
}
