import { formatNumber } from "../../core/text-table.js";
import { type CurveLayout, Curves } from "../../curves/curves.js";
import type { CurveStore } from "../../curves/stores/store.js";
import { BasisStore, type Expansion, type PenaltyChoice } from "../../curves/stores/basis/store.js";
import { applyOperator } from "../../curves/stores/basis/operators.js";
import type { Basis } from "../../curves/stores/basis/space.js";
import { stack } from "../../linalg/vectors.js";

/** How curves were fitted to their points. Each array has one number a curve, NaN for a curve with no point. */
export interface BasisFit {
  /** How the penalties came about. */
  choice: PenaltyChoice;
  /** The weight of the integrated squared second derivative beside the residual sum of squares. */
  penalties: number[];
  /** The effective degrees of freedom. */
  edf: number[];
  /** The share of the variability that the fit preserves: `1 - RSS / (count - edf) / var(y)`. */
  variability: number[];
}

const CHOICES: Record<PenaltyChoice, string> = {
  each: "penalty chosen for each curve",
  global: "one penalty chosen for all",
  given: "penalty given",
  off: "no penalty",
};

/**
 * Curves that are sums of basis functions. Every function takes them as it takes other curves, on their grid; values
 * elsewhere in the domain, derivatives and integrals come from the basis. Made by `fitBasis`, `rebase` and `fromFd`.
 */
export class BasisCurves extends Curves {
  /** The basis, with every default filled in. */
  readonly basis: Basis;
  readonly #store: BasisStore;
  #coefficients?: number[][];
  #fit?: BasisFit;

  /** @internal */
  constructor(store: BasisStore, layout: CurveLayout) {
    super(store, layout);
    this.#store = store;
    this.basis = store.expansion.space.basis;
  }

  /** @internal */
  static of(expansion: Expansion, layout: CurveLayout): BasisCurves {
    return new BasisCurves(new BasisStore(expansion, layout.points), layout);
  }

  /** @internal */
  get expansion(): Expansion {
    return this.#store.expansion;
  }

  /** One array a curve, NaN for a curve with no point. Those of a `"cr"` basis are the values at its knots. */
  get coefficients(): number[][] {
    const { published } = this.#store.expansion.space;
    return (this.#coefficients ??= Array.from({ length: this.length }, (_, i) =>
      Array.from(published ? applyOperator(published, this.#store.row(i)) : this.#store.row(i)),
    ));
  }

  /** How the curves were fitted; `null` for derivatives and for the result of `fromFd`. */
  get fit(): BasisFit | null {
    const { fit } = this.#store.expansion;
    if (!fit) return null;
    const { choice, penalties, edf, variability } = fit;
    return (this.#fit ??= { choice, penalties: [...penalties], edf: [...edf], variability: [...variability] });
  }

  /** The curves at the given rows, in the same basis. */
  override take(rows: ArrayLike<number> | readonly boolean[]): BasisCurves {
    return super.take(rows) as BasisCurves;
  }

  /** @internal Size, domain, the basis, how well it fits, and a sparkline for each of the first curves. */
  protected override describe(): string {
    const [title, ...lines] = super.describe().split("\n");
    return this.isDisposed ? title : [title, ...this.#describeBasis(), ...lines].join("\n");
  }

  /** @internal */
  override peek(count: number): Float64Array | undefined {
    if (this.isDisposed) return undefined;
    const rows = this.#store.expansion.space.rows(this.points);
    const head = Array.from({ length: Math.min(this.length, count) }, (_, i) =>
      applyOperator(rows, this.#store.row(i)),
    );
    return stack(head);
  }

  /** The same as `toString`. */
  override async format(): Promise<string> {
    this.assertLive("format", "the sample");
    return this.toString();
  }

  /** @internal */
  protected override rebuild(store: CurveStore, layout: CurveLayout): Curves {
    return new BasisCurves(store as BasisStore, layout);
  }

  #describeBasis(): string[] {
    const { basis } = this;
    const { fit } = this.#store.expansion;
    const detail = basis.name === "fourier" ? `period ${formatNumber(basis.period, 7)}` : `order ${basis.order}`;
    const line = `${basis.name} basis, k = ${basis.k}, ${detail}`;
    if (!fit) return [line];
    const percent = fit.variability.map((share) => 100 * share);
    return [
      `${line}; ${CHOICES[fit.choice]}${fit.choice === "off" ? "" : `: ${range(fit.penalties)}`}`,
      `edf ${range(fit.edf)}; variability preserved ${range(percent)}%`,
    ];
  }
}

function range(values: Float64Array): string {
  const known = values.filter((value) => !Number.isNaN(value)).sort();
  const ends = [known.at(0), known.at(-1)].map((end) => formatNumber(end ?? NaN, 3));
  return [...new Set(ends)].join(" to ");
}
