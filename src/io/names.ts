import { show } from "../core/options.js";
import { freeName } from "../table/column.js";
import type { Reading } from "./reading.js";

const loosely = (name: string): string => name.toLowerCase().replace(/[\s_.-]+/g, "");

/** Where an option names a column that the file spells in another case or spacing, the option's spelling is taken. */
export function matchNames({ settings }: Reading, names: readonly string[]): string[] {
  const asked = [...settings.ids, ...settings.values, ...settings.text, ...(settings.arg ? [settings.arg] : [])];
  return spellAs([...asked, ...(settings.keep ?? []), ...(settings.drop ?? [])], names);
}

/** The names, with each that differs from one of `asked` only in case or spacing replaced by it. */
export function spellAs(asked: readonly string[], names: readonly string[]): string[] {
  const matched = [...names];
  for (const name of asked.filter((name) => !names.includes(name))) {
    const like = names.filter((own) => loosely(own) === loosely(name) && !asked.includes(own));
    if (like.length === 1) matched[names.indexOf(like[0])] = name;
  }
  return matched;
}

/** Gives out column names, each once. */
export class NameGiver {
  readonly #taken: Set<string>;
  readonly #repeats = new Map<string, number>();

  constructor(
    readonly reading: Reading,
    taken: Iterable<string> = [],
  ) {
    this.#taken = new Set(taken);
  }

  /** A repeat is told apart by letters, since a number would read as a point of a grid. */
  give(name: string): string {
    let unique = name;
    if (this.#taken.has(name)) {
      const count = this.#repeats.get(name) ?? 0;
      this.#repeats.set(name, count + 1);
      unique = freeName(`${name}_${letters(count + 1)}`, (other) => this.#taken.has(other), "_");
      this.reading.note(`A second column named ${show(name)} is now ${show(unique)}.`);
    }
    this.#taken.add(unique);
    return unique;
  }
}

/** A column's name in a spreadsheet: 0 is A, 26 is AA. */
export function letters(column: number): string {
  return (column >= 26 ? letters(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}
