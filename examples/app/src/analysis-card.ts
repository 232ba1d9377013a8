import type { RunOptions } from "tensorfda";
import { Card } from "./card.js";
import { type Child, el } from "./dom.js";
import type { Study } from "./study.js";

/** A card that analyses the current study at the press of a button. */
export abstract class AnalysisCard extends Card {
  #study?: Study;
  #last?: Study;

  setStudy(study?: Study): void {
    this.#study = study;
    this.clear();
    this.disabled = !study;
    if (!study) return;
    this.element.hidden = !this.suits(study);
    if (this.element.hidden) return;
    // A change of smoothing must not undo what the user has entered here.
    if (study.options !== this.#last?.options || study.curve !== this.#last.curve || study.group !== this.#last.group)
      this.suggest?.(study);
    this.#last = study;
  }

  /** Whether it has anything to offer for these columns and curves. */
  protected suits({ isSparse, curves }: Study): boolean {
    return !isSparse && curves.length >= 3;
  }

  /** Sets the controls to what suits a new table or group. */
  protected suggest?(study: Study): void;
  protected abstract analyse(study: Study, run: Required<RunOptions>): Promise<Child[]>;

  protected setControls(controls: Node[], action: string, doing: string): void {
    this.form.append(...controls, el("button", { type: "submit", className: "primary" }, action));
    this.form.addEventListener("submit", () => {
      const study = this.#study;
      this.clear();
      if (study) void this.compute(doing, (run) => this.analyse(study, run));
    });
  }
}
