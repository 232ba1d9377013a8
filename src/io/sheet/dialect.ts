import { show } from "../../core/options.js";
import { ambiguous } from "../../table/advice.js";
import type { DecimalMark } from "../options.js";
import type { Reading } from "../reading.js";
import { findDecimalMark, parseNumber, parseShortNumber } from "./numbers.js";
import { bare, isNumber, isQuoted, type MissingTest, missingTest, type RowBlock, type Token } from "./tokens.js";

/** How one file spells its values. */
export class Dialect {
  readonly missing: MissingTest;
  /** Where numbers go without quotes, quotes say that a cell is text. */
  readonly #quotesMarkText: boolean;
  readonly #separator: string | undefined;
  #mark: DecimalMark | undefined;
  /** The mark's character code for the quick path; none matches until the mark is known. */
  #code = -1;
  /** A code such as -999 would pass the quick path as a number. */
  readonly hasNumericMissing: boolean;

  constructor(
    readonly reading: Reading,
    sample: readonly Token[][],
  ) {
    const { settings, report } = reading;
    this.missing = missingTest(settings.na);
    this.hasNumericMissing = settings.na?.some(isNumber) ?? false;
    this.#quotesMarkText = hasBareNumber(sample);
    this.#separator = report.separator?.trim() || report.separator;
    this.#settle(settings.decimal ?? report.decimal);
  }

  /** Whether quotes say that the cell is text, and do not merely protect a separator inside it. */
  isMarkedText(token: Token): boolean {
    return this.#quotesMarkText && isQuoted(token) && !(this.#separator && token.includes(this.#separator));
  }

  /** Looks for the decimal mark in a block, until one has shown it. */
  learn({ rows, lines }: RowBlock): void {
    if (this.#mark) return;
    const marked = rows.flatMap((row) => row.filter((token) => token.includes(".") || token.includes(",")));
    const unmarked = marked.filter((token) => !this.isMarkedText(token));
    const { mark, unclear } = findDecimalMark(unmarked.map(bare));
    if (unclear !== undefined) {
      const own = unclear.includes(",") ? "," : ".";
      // Semicolons are the habit of countries with a decimal comma; no one else puts points between thousands.
      if ((this.#separator === ";") === (own === ",")) this.#settle(own);
      else {
        const line = lines[rows.findIndex((row) => row.some((token) => bare(token) === unclear))];
        const problem = `in ${show(unclear)} (line ${line}), ${show(own)} could be the decimal mark or separate thousands`;
        throw ambiguous(this.reading.caller, problem, "decimal", [".", ","]);
      }
    }
    this.#settle(mark);
  }

  /** A cell's number; NaN if it is missing, nothing if it is no number. */
  number(token: Token, expected: boolean): number | undefined {
    const quick = this.hasNumericMissing ? NaN : parseShortNumber(token, this.#code);
    if (quick === quick) return quick;
    const text = bare(token);
    if (this.hasNumericMissing && this.#isMissingCode(text)) return NaN;
    const value = parseNumber(text, this.mark, expected);
    return value === value || this.missing.value(text) ? value : undefined;
  }

  get knownMark(): DecimalMark | undefined {
    return this.#mark;
  }

  get mark(): DecimalMark {
    return this.#mark ?? ".";
  }

  /** -999.0 is the code -999 too. */
  #isMissingCode(text: string): boolean {
    return this.missing.value(text) || this.missing.value(String(parseNumber(text, this.mark)));
  }

  #settle(mark: DecimalMark | undefined): void {
    if (!mark) return;
    this.#mark = this.reading.report.decimal = mark;
    this.#code = mark.charCodeAt(0);
  }
}

export function hasBareNumber(rows: readonly Token[][]): boolean {
  return rows.some((row) => row.some((token) => !isQuoted(token) && isNumber(token.trim())));
}
