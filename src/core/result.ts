import { escapeControls, show } from "./options.js";

export const NOTE_PREFIX = "Note: ";

/** Makes plain data print as a summary, in `console.log` too, and leaves its keys as they are. */
export function printsAs<T extends object>(value: T, describe: () => string): T {
  const method = { value: describe, configurable: true, writable: true };
  return Object.defineProperties(value, { toString: method, [Symbol.for("nodejs.util.inspect.custom")]: method });
}

/** What a function of tensorfda gives, other than plain data. `console.log` prints it as `String` does, with its notes. */
export abstract class Result {
  /** What a user would want to know about the call that made this, though it is no error. See `onNote`. */
  readonly notes: string[] = [];

  /** A summary for reading, with a line for each note. */
  toString(): string {
    return this.withNotes(this.describe());
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  /** @internal How an error message calls it. */
  shownAs(): string {
    return `a result that prints as ${show(this.describe().split("\n")[0])}`;
  }

  /** @internal The summary without the notes. */
  protected describe(): string {
    return this.constructor.name;
  }

  /** @internal A note that a part of the summary has printed is not repeated. */
  protected withNotes(summary: string): string {
    const lines = this.notes.map((note) => NOTE_PREFIX + escapeControls(note));
    return [summary, ...lines.filter((line) => !summary.includes(line))].join("\n");
  }
}
