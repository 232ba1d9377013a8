import { escapeControls } from "../../core/options.js";
import { Result } from "../../core/result.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import type { Curves } from "../../curves/curves.js";
import { readDigits, significance } from "./decision.js";
import type { FactorLevel } from "./variables.js";

/** The verdict on one term from one number of directions. */
export interface AnovaRow {
  /** A term of the formula, or a contrast. */
  term: string;
  /** How many directions were used. */
  projections: number;
  /** Their smallest p-value, not adjusted. */
  minimum: number;
  /** The direction that gave it, from 0. */
  direction: number;
  /** The Bonferroni p-value. */
  bonferroni: number;
  /** The false discovery rate p-value. */
  fdr: number;
  /** The bootstrap p-value; `null` without a bootstrap. */
  bootstrap: number | null;
  /** Whether the Bonferroni p-value is at most `1 - level`. */
  bonferroniRejects: boolean;
  /** Whether the false discovery rate p-value is at most `1 - level`. */
  fdrRejects: boolean;
  /** Whether the bootstrap p-value is at most `1 - level`; `null` without a bootstrap. */
  bootstrapRejects: boolean | null;
}

/** The fields of a result as plain data, with the directions as arrays, and its rows. */
export type AnovaJson = Omit<AnovaResult, "directions" | "toRows" | "toString" | "toJSON" | "shownAs"> & {
  directions: { grid: number[]; values: number[][] };
  rows: AnovaRow[];
};

export type AnovaFields = Omit<AnovaResult, "notes" | "rejects" | "toRows" | "toString" | "toJSON" | "shownAs">;

/** What `anova` found. It holds no device memory. */
export class AnovaResult extends Result {
  /** The formula as given. */
  declare readonly formula: string;
  /** The number of curves. */
  declare readonly count: number;
  /** Whether each cell had a variance of its own. */
  declare readonly heteroscedastic: boolean;
  /** The levels of each factor, in the order that contrasts refer to. */
  declare readonly levels: Record<string, FactorLevel[]>;
  /** The terms in the formula's order, then the contrasts. They are the columns of every matrix here. */
  declare readonly terms: string[];
  /** The directions that were used, which can be passed to another call. */
  declare readonly directions: Curves;
  /** F by direction and term; for a contrast, the square of t. Infinite where means differ and nothing else varies. */
  declare readonly statistic: number[][];
  /** Degrees of freedom of the numerator, by direction and term. */
  declare readonly df1: number[][];
  /** Degrees of freedom of the denominator, by direction and term. */
  declare readonly df2: number[][];
  /** P-values by direction and term, not adjusted. */
  declare readonly p: number[][];
  /** The increasing counts of directions that p-values are combined over. */
  declare readonly projections: number[];
  /** The smallest p-value, by count and term. */
  declare readonly minimum: number[][];
  /** The direction, from 0, that gave the smallest p-value, by count and term. */
  declare readonly minimumAt: number[][];
  /** Bonferroni p-values by count and term. */
  declare readonly bonferroni: number[][];
  /** False discovery rate p-values by count and term. */
  declare readonly fdr: number[][];
  /** Bootstrap p-values by count and term; `null` without a bootstrap. */
  declare readonly bootstrap: number[][] | null;
  /** The number of bootstrap resamples. */
  declare readonly resamples: number;
  /** The confidence level of the decisions. */
  declare readonly level: number;
  /** The seed, given or chosen, that repeats this analysis. */
  declare readonly seed: number;
  /** Whether each adjusted p-value is at most `1 - level`, by count and term. */
  readonly rejects: { bonferroni: boolean[][]; fdr: boolean[][]; bootstrap: boolean[][] | null };

  /** @internal */
  constructor(fields: AnovaFields) {
    super();
    Object.assign(this, fields);
    const decide = (matrix: number[][]): boolean[][] =>
      matrix.map((row) => row.map((p) => p <= significance(fields.level)));
    const { bonferroni, fdr, bootstrap } = fields;
    this.rejects = { bonferroni: decide(bonferroni), fdr: decide(fdr), bootstrap: bootstrap && decide(bootstrap) };
  }

  /** One row for each term and count of directions. */
  toRows(): AnovaRow[] {
    return this.terms.flatMap((term, t) =>
      this.projections.map((projections, c) => ({
        term,
        projections,
        minimum: this.minimum[c][t],
        direction: this.minimumAt[c][t],
        bonferroni: this.bonferroni[c][t],
        fdr: this.fdr[c][t],
        bootstrap: this.bootstrap?.[c][t] ?? null,
        bonferroniRejects: this.rejects.bonferroni[c][t],
        fdrRejects: this.rejects.fdr[c][t],
        bootstrapRejects: this.rejects.bootstrap?.[c][t] ?? null,
      })),
    );
  }

  /** The rows as a table, with p-values to `digits` significant digits (default 4). */
  override toString(options?: { digits?: number }): string {
    return this.withNotes(this.describe(readDigits(options)));
  }

  /** @internal */
  protected override describe(digits?: number): string {
    const header = ["term", "projections", "min p", "direction", "Bonferroni", "", "FDR", ""];
    const rows = this.toRows().map((row) => [
      ...[row.term, row.projections, row.minimum, row.direction],
      ...[row.bonferroni, row.bonferroniRejects ? "*" : "", row.fdr, row.fdrRejects ? "*" : ""],
      ...(row.bootstrap === null ? [] : [row.bootstrap, row.bootstrapRejects ? "*" : ""]),
    ]);
    const variances = this.heteroscedastic ? "heteroscedastic" : "homoscedastic";
    const resamples = this.bootstrap ? `, ${this.resamples} resamples` : "";
    return [
      `ANOVA by random projections: ${escapeControls(this.formula)}`,
      `${this.count} curves, ${variances}${resamples}, seed ${this.seed}`,
      "",
      formatTable(this.bootstrap ? [...header, "bootstrap", ""] : header, rows, digits),
      "",
      `* significant at ${formatNumber(significance(this.level), 15)}`,
    ].join("\n");
  }

  /** Plain data. JSON has no infinity, so `JSON.stringify` writes an infinite statistic as `null`. */
  toJSON(): AnovaJson {
    const grid = [...this.directions.grid];
    const exact = this.directions.exactValues as Float64Array;
    const values = this.p.map((_, k) => Array.from(exact.subarray(k * grid.length, (k + 1) * grid.length)));
    return { ...this, directions: { grid, values }, rows: this.toRows() };
  }
}
