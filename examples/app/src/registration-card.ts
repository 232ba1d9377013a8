import { fitRegistration, type RegistrationMethod, type RunOptions } from "tensorfda";
import { plotRegistration } from "tensorfda/plot";
import { AnalysisCard } from "./analysis-card.js";
import { type Child, facts, percent } from "./dom.js";
import { actions, csvButton } from "./downloads.js";
import { Select } from "./fields.js";
import { plotView } from "./plot-view.js";
import { scalarNames, type Study } from "./study.js";

export class RegistrationCard extends AnalysisCard {
  readonly #method = new Select<RegistrationMethod>("Warps", [
    ["elastic", "Elastic"],
    ["shift", "Shifts"],
    ["affine", "Shifts and stretches"],
  ]);

  constructor() {
    const hint = "The curves before and after, and their warps, will appear here.";
    super("registration", "Registration", "Brings peaks and valleys into step, to tell timing from size.", hint);
    this.setControls([this.#method.element], "Align curves", "Aligning");
  }

  protected override suits(study: Study): boolean {
    return super.suits(study) && study.curves.channelNames.length === 0 && study.curves.grid.length >= 3;
  }

  protected async analyse({ table, curve, curves, valueLabel }: Study, run: Required<RunOptions>): Promise<Child[]> {
    const registration = await fitRegistration(curves, { method: this.#method.value, ...run });
    const { aligned, warps, amplitudeShare, phaseShare } = registration;
    const scalars = table.select(scalarNames(table));
    return [
      facts(
        [
          ["Variance from size", percent(amplitudeShare)],
          ["Variance from timing", percent(phaseShare)],
        ],
        "figures",
      ),
      await plotView("registration", (width) => plotRegistration(curves, registration, { width, yLabel: valueLabel })),
      actions(
        csvButton("Aligned curves (CSV)", "aligned.csv", () => scalars.withColumns({ [curve]: aligned })),
        csvButton("Warps (CSV)", "warps.csv", () => scalars.withColumns({ [curve]: warps })),
      ),
    ];
  }
}
