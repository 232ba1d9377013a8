import { Result } from "../../core/result.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import type { Curves } from "../../curves/curves.js";
import { readDigits, significance } from "./decision.js";
import { type FactorLevel, levelText } from "./variables.js";

/** The fields of a result as plain data, without the mean curves. */
export type OneWayAnovaJson = Omit<OneWayAnovaResult, "means" | "toString" | "toJSON" | "shownAs">;

/** What `oneWayAnova` found. It holds no device memory. */
export class OneWayAnovaResult extends Result {
  /** The sum over pairs of groups of the squared L2 distance between their mean curves. */
  declare readonly statistic: number;
  /** The share of simulated statistics that are at least as large, counting the observed one among them. */
  declare readonly p: number;
  /** Whether `p` is at most `1 - level`. */
  readonly rejects: boolean;
  /** The groups, in the order of a table's levels, or else sorted. */
  declare readonly groups: FactorLevel[];
  /** The number of curves in each group. */
  declare readonly sizes: number[];
  /** The mean curve of each group. */
  declare readonly means: Curves;
  /** The number of simulated statistics. */
  declare readonly resamples: number;
  /** The confidence level of the decision. */
  declare readonly level: number;
  /** The seed, given or chosen, that repeats this analysis. */
  declare readonly seed: number;

  /** @internal */
  constructor(fields: Omit<OneWayAnovaResult, "notes" | "rejects" | "toString" | "toJSON" | "shownAs">) {
    super();
    Object.assign(this, fields);
    this.rejects = fields.p <= significance(fields.level);
  }

  /** The groups and the test, with numbers to `digits` significant digits (default 4). */
  override toString(options?: { digits?: number }): string {
    return this.withNotes(this.describe(readDigits(options)));
  }

  /** @internal */
  protected override describe(digits?: number): string {
    const verdict = `${this.rejects ? "" : "not "}significant at ${formatNumber(significance(this.level), 15)}`;
    return [
      `One-way ANOVA: ${this.resamples} resamples, seed ${this.seed}`,
      "",
      formatTable(
        ["group", "curves"],
        this.groups.map((group, g) => [levelText(group), this.sizes[g]]),
      ),
      "",
      `statistic ${formatNumber(this.statistic, digits)}, p ${formatNumber(this.p, digits)}: ${verdict}`,
    ].join("\n");
  }

  /** Plain data. */
  toJSON(): OneWayAnovaJson {
    const { statistic, p, rejects, groups, sizes, resamples, level, seed, notes } = this;
    return { statistic, p, rejects, groups, sizes, resamples, level, seed, notes };
  }
}
