import {
  crossValidate,
  type CrossValidation,
  fitPipeline,
  type Learner,
  type Pipeline,
  type PredictionType,
  type RunOptions,
  type Table,
  task,
} from "tensorfda";
import { AnalysisCard } from "./analysis-card.js";
import { type Child, counted, el } from "./dom.js";
import { actions, csvButton, modelButton } from "./downloads.js";
import { NumberField, plain, Select } from "./fields.js";
import type { Predictor } from "./predict-card.js";
import { isMissing, scalarNames, type Study, withResults } from "./study.js";
import { part } from "./work.js";

/** A card that cross-validates a model of one column, fits it on all rows, and hands it on for new files. */
export abstract class SupervisedCard extends AnalysisCard {
  protected abstract readonly type: PredictionType;
  protected abstract readonly target: Select<string>;
  protected readonly folds = new NumberField("Folds", 5, 2, 100);
  protected readonly together = new Select<string | undefined>("Keep in one fold");
  onModel: (predictor?: Predictor) => void = () => undefined;

  /** The columns that it can predict. */
  protected abstract targets(table: Table): string[];
  protected abstract learner(study: Study): Learner;
  protected abstract present(tested: CrossValidation, model: Pipeline): Promise<Child[]>;

  protected override suits(study: Study): boolean {
    return super.suits(study) && this.targets(study.table).length > 0;
  }

  protected override suggest({ table, group }: Study): void {
    this.target.offer(plain(this.targets(table)), group);
    this.together.offer([
      [undefined, "Nothing"],
      ...scalarNames(table).map((name) => [name, `Rows of one ${name}`] as const),
    ]);
  }

  protected async analyse(study: Study, run: Required<RunOptions>): Promise<Child[]> {
    this.onModel();
    const target = this.target.value;
    const table = study.table.filter(study.table.scalars(target).map((cell) => !isMissing(cell)));
    const problem = task(table, { target, features: [study.curve], groups: this.together.value, type: this.type });
    // The smoothing and the derivative are steps of the model, so that it takes raw curves.
    const recipe = { steps: study.steps, learner: this.learner(study) };
    const tested = await crossValidate(problem, { ...recipe, folds: this.folds.value, seed: 1, ...part(run, 0, 0.85) });
    const model = await fitPipeline(problem, { ...recipe, ...part(run, 0.85, 1) });
    const shown = await this.present(tested, model);
    run.signal.throwIfAborted();
    this.onModel({ model, target, options: study.options });
    const unlabelled = study.table.length - table.length;
    const heldOut = (): Table => withResults(table.take(tested.rows), [["predicted", tested.predictions]]);
    return [
      ...shown,
      unlabelled > 0 && el("p", { className: "note" }, `Left out: ${counted(unlabelled, "row")} without ${target}.`),
      actions(csvButton("Held-out predictions (CSV)", "cross-validation.csv", heldOut), modelButton(model)),
    ];
  }
}
