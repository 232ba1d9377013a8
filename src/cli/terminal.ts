import type { Readable, Writable } from "node:stream";
import type { RunOptions } from "../core/job.js";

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
    return this.write(`${json ? JSON.stringify(data) : paragraphs.join("\n\n")}\n`);
  }

  note(line: string): void {
    this.clearProgress();
    this.streams.stderr.write(`${line}\n`);
  }

  /** Options that draw a bar for one step of the work, if standard error is a terminal. */
  progress(step: string): RunOptions {
    const { stderr } = this.streams;
    if (!stderr.isTTY || process.env.TERM === "dumb") return {};
    let drawnAt = -Infinity;
    const onProgress = (done: number): void => {
      if (performance.now() - drawnAt < REDRAW_MS) return;
      drawnAt = performance.now();
      const bar = "█".repeat(Math.round(done * BAR_CELLS)).padEnd(BAR_CELLS, "░");
      const line = `${bar} ${String(Math.floor(100 * done)).padStart(3)}% ${step}`;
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
