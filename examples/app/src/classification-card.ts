import { type CrossValidation, KnnClassifier, type Learner, learners, type Pipeline } from "tensorfda";
import { plotConfusion } from "tensorfda/plot";
import { type Child, facts, percent } from "./dom.js";
import { MetricMenu, NumberField, Select } from "./fields.js";
import { plotView } from "./plot-view.js";
import { factorNames, type Study } from "./study.js";
import { SupervisedCard } from "./supervised-card.js";

const CANDIDATE_NEIGHBOURS = [1, 3, 5, 7, 9, 15, 25];

export class ClassificationCard extends SupervisedCard {
  protected readonly type = "classification";
  protected readonly target = new Select<string>("Class");
  protected readonly targets = factorNames;
  readonly #method = new Select<"knn" | "rocket">("Method");
  readonly #metric = new MetricMenu();
  readonly #k = new NumberField("Neighbours", undefined, 1, 1000);

  constructor() {
    const summary = "Predicts a class from the curve. Each curve is tested by a model that has not seen it.";
    super("knn", "Classification", summary, "The accuracy and the confusion matrix will appear here.");
    this.#method.control.addEventListener("input", () => this.#showOwnControls());
    const wide = [this.target, this.#method, this.#metric].map(({ element }) => element);
    this.setControls(
      [...wide, this.#k.narrow(), this.folds.narrow(), this.together.element],
      "Cross-validate",
      "Cross-validating",
    );
  }

  protected override suggest(study: Study): void {
    super.suggest(study);
    const [first = study.curves] = study.curves.channelNames.map((name) => study.curves.channel(name));
    const rocket = first.grid.length >= 9 && study.hasOneGrid ? [["rocket", "MiniRocket"] as const] : [];
    this.#method.offer([["knn", "Nearest neighbours"], ...rocket], this.#method.value);
    this.#metric.fit(study);
    this.#showOwnControls();
  }

  protected learner({ table }: Study): Learner {
    if (this.#method.value === "rocket") return learners.rocket();
    const k = this.#k.given ?? CANDIDATE_NEIGHBOURS.filter((count) => count === 1 || count < table.length / 4);
    return learners.knn({ k, metric: this.#metric.value });
  }

  protected async present(
    { confusion, folds, score, baseline }: CrossValidation,
    { model }: Pipeline,
  ): Promise<Child[]> {
    const scores = folds.map((fold) => fold.score);
    const side = 200 + 70 * Math.max(3, confusion?.classes.length ?? 0);
    return [
      facts(
        [
          ["Cross-validated accuracy", percent(score)],
          [`Range over ${folds.length} folds`, `${percent(Math.min(...scores))} to ${percent(Math.max(...scores))}`],
          ["Guessing the commonest class", percent(baseline)],
          ["Neighbours", model instanceof KnnClassifier ? String(model.k) : undefined],
        ],
        "figures",
      ),
      await plotView("confusion", (width) => plotConfusion(confusion, { width: Math.min(width, side), subtitle: "" })),
    ];
  }

  #showOwnControls(): void {
    this.#metric.hidden = this.#k.hidden = this.#method.value !== "knn";
  }
}
