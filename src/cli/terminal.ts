import type { Readable, Writable } from "node:stream";
import type { RunOptions } from "../core/job.js";
import { NOTE_PREFIX } from "../core/result.js";
import { forTheCommand } from "./failure.js";

/** What the command uses of its process. */
export interface Streams {
  stdin: Readable;
  stdout: Writable;
  stderr: Writable & { isTTY?: boolean; columns?: number };
}

const BAR_CELLS = 24;
const REDRAW_MS = 80;
const CLEAR_LINE = "\r\x1b[K";

/** Results go to standard output; notes and the progress bar go to standard error. */
export class Terminal {
  /** Whether the reader of standard output has gone, which is no failure. */
  pipeClosed = false;
  #barShown = false;
  readonly #noted = new Set<string>();

  constructor(readonly streams: Streams) {}

  /** Resolves once the text is taken, so that a slow reader holds a stream back. */
  write(text: string): Promise<void> {
    this.clearProgress();
    return new Promise((resolve, reject) => {
      this.streams.stdout.write(text, (error) => {
        this.pipeClosed ||= (error as NodeJS.ErrnoException | null)?.code === "EPIPE";
        if (error) reject(error);
        else resolve();
      });
    });
  }

  /** Paragraphs for people, or one line of JSON. */
  report(json: boolean | undefined, data: unknown, paragraphs: readonly unknown[]): Promise<void> {
    return this.write(`${json ? JSON.stringify(data) : paragraphs.map(String).map(withoutNotes).join("\n\n")}\n`);
  }

  note(line: string): void {
    this.clearProgress();
    // A mistyped flag is repeated in its error, and may hold a password.
    this.streams.stderr.write(`${line.replace(/(\brediss?:\/*)\S*@/gi, "$1***@")}\n`);
  }

  /** Prints a note of the library, once however many batches give it. */
  readonly onNote = (note: string): void => {
    if (!this.#noted.has(note)) this.note(NOTE_PREFIX + forTheCommand(note));
    this.#noted.add(note);
  };

  /** The run options for one step of an analysis: its progress bar and its notes. */
  run(step: string): RunOptions {
    return { ...this.progress(step), onNote: this.onNote };
  }

  /** Options that draw a bar for one step of the work, if standard error is a terminal. */
  progress(step: string | (() => string)): RunOptions {
    const { stderr } = this.streams;
    if (!stderr.isTTY || process.env.TERM === "dumb") return {};
    let drawnAt = -Infinity;
    const onProgress = (done: number): void => {
      if (performance.now() - drawnAt < REDRAW_MS) return;
      drawnAt = performance.now();
      const bar = "█".repeat(Math.round(done * BAR_CELLS)).padEnd(BAR_CELLS, "░");
      const line = `${bar} ${String(Math.floor(100 * done)).padStart(3)}% ${typeof step === "string" ? step : step()}`;
      // A line that wraps could not be drawn over.
      stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
      this.#barShown = true;
    };
    return { onProgress };
  }

  clearProgress(): void {
    if (this.#barShown) this.streams.stderr.write(CLEAR_LINE);
    this.#barShown = false;
  }
}

/** A result's notes have gone to standard error. */
export function withoutNotes(printed: string): string {
  return printed.split(`\n${NOTE_PREFIX}`)[0];
}
