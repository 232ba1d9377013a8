import { type CurveLayout, Curves } from "../../curves/curves.js";
import type { CurveStore } from "../../curves/stores/store.js";
import type { HostValues } from "../../curves/views/dense.js";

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

  /** @internal */
  protected override rebuild(store: CurveStore, layout: CurveLayout): SmoothedCurves {
    return new SmoothedCurves(store, layout, this.smoothing);
  }

  /** @internal As for any curves, with a line for the smoother. */
  protected override describe(head?: HostValues): string {
    const { method, ...settings } = this.smoothing;
    const listed = Object.entries(settings).map((setting) => setting.join(" "));
    const [title, ...rest] = super.describe(head).split("\n");
    return [title, `smoothed by ${method}: ${listed.join(", ")}`, ...rest].join("\n");
  }
}
