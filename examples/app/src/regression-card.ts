import {
  type CrossValidation,
  type Learner,
  learners,
  type Pipeline,
  type Regression,
  type RegressionMethod,
} from "tensorfda";
import { plotCoefficients, plotPredictions } from "tensorfda/plot";
import { type Child, facts, formatNumber } from "./dom.js";
import { Select } from "./fields.js";
import { plotView } from "./plot-view.js";
import { measureNames } from "./study.js";
import { SupervisedCard } from "./supervised-card.js";

export class RegressionCard extends SupervisedCard {
  protected readonly type = "regression";
  protected readonly target = new Select<string>("Number");
  protected readonly targets = measureNames;
  readonly #method = new Select<RegressionMethod>("Method", [
    ["penalized", "Smooth coefficient curve"],
    ["pls", "Partial least squares"],
    ["pca", "Principal components"],
  ]);

  constructor() {
    const summary = "Predicts a number from the curve, and shows which parts of the curve count.";
    super(
      "regression",
      "Regression",
      summary,
      "The error, the predictions and the coefficient curve will appear here.",
    );
    this.setControls(
      [this.target, this.#method, this.folds, this.together].map(({ element }) => element),
      "Cross-validate",
      "Cross-validating",
    );
  }

  protected learner(): Learner {
    return learners.regression({ method: this.#method.value });
  }

  protected async present(tested: CrossValidation, pipeline: Pipeline): Promise<Child[]> {
    const model = pipeline.model as Regression;
    const isAlone = model.coefficient.channelNames.length === 0;
    return [
      facts(
        [
          ["Cross-validated RMSE", formatNumber(tested.score)],
          ["Guessing the mean", formatNumber(tested.baseline)],
          ["Components", model.components?.toString()],
        ],
        "figures",
      ),
      await plotView(
        "predictions",
        (width) => plotPredictions(tested, { width, height: 300, title: "Held-out predictions" }),
        true,
      ),
      await plotView(
        "coefficient",
        (width) => plotCoefficients(model, { width, title: "Coefficient curve", ...(isAlone && { height: 300 }) }),
        true,
      ),
    ];
  }
}
