import type { RunOptions } from "../../core/job.js";
import { type CurveLayout, Curves } from "../../curves/curves.js";
import type { CurveStore } from "../../curves/stores/store.js";

/** A smoother with all its settings. As options of `smooth`, it treats other curves alike. */
export type Smoothing =
  | { readonly method: "lowess"; readonly span: number }
  | { readonly method: "rollmean" | "rollmedian"; readonly window: number }
  | { readonly method: "savgol"; readonly window: number; readonly degree: number; readonly edges: "fit" | "zero" };

/** The result of `smooth`: curves that say how they were smoothed. */
export class SmoothedCurves extends Curves {
  /** The method and its settings, those chosen automatically included. */
  readonly smoothing: Smoothing;

  /** @internal */
  constructor(source: CurveStore | Curves, layout: CurveLayout, smoothing: Smoothing) {
    super(source, layout);
    this.smoothing = Object.freeze(smoothing);
  }

  /** As for any curves, with a line for the smoother. */
  override toString(): string {
    return this.#withSettings(super.toString());
  }

  /** As for any curves, with a line for the smoother. */
  override async format(options?: RunOptions): Promise<string> {
    return this.#withSettings(await super.format(options));
  }

  /** @internal */
  protected override rebuild(store: CurveStore, layout: CurveLayout): SmoothedCurves {
    return new SmoothedCurves(store, layout, this.smoothing);
  }

  #withSettings(text: string): string {
    const { method, ...settings } = this.smoothing;
    const listed = Object.entries(settings).map((setting) => setting.join(" "));
    const [title, ...rest] = text.split("\n");
    return [title, `smoothed by ${method}: ${listed.join(", ")}`, ...rest].join("\n");
  }
}
