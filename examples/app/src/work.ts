import { currentBackend, type RunOptions } from "tensorfda";
import { button, type Child, el, fill } from "./dom.js";
import { describeError, forThePage } from "./wording.js";

/** Runs one piece of work at a time, and shows its progress, a way to cancel it, and how it ended. */
export class Runner {
  readonly #progress = el("progress", { max: 1 });
  readonly #status = el("span", { role: "status" });
  readonly #controls = el(
    "span",
    { className: "running", hidden: true },
    this.#progress,
    button("Cancel", () => this.cancel()),
  );
  readonly #alert = el("div", { className: "alert", role: "alert" });
  readonly #notes = el("ul", { className: "note notes" });
  readonly element = el(
    "div",
    {},
    el("div", { className: "work" }, this.#status, this.#controls),
    this.#alert,
    this.#notes,
  );
  #current?: AbortController;

  /** Replaces any work under way. `remedy` adds ways out to the message of a failure. */
  async run(
    doing: string,
    work: (run: Required<RunOptions>) => Promise<void>,
    remedy?: (error: unknown) => Child,
  ): Promise<void> {
    this.reset();
    const { signal } = (this.#current = new AbortController());
    this.#progress.removeAttribute("value");
    this.#progress.ariaLabel = doing;
    this.#show(`${doing}…`, true);
    const start = performance.now();
    try {
      const said = new Set<string>();
      await work({
        signal,
        onProgress: (done) => signal.aborted || (this.#progress.value = done),
        onNote: (note) =>
          signal.aborted || fill(this.#notes, ...[...said.add(forThePage(note))].map((text) => el("li", {}, text))),
      });
      const { name } = await currentBackend();
      if (!signal.aborted) this.#show(`Done on ${name} in ${((performance.now() - start) / 1000).toFixed(2)} s.`);
    } catch (error) {
      if (signal.aborted) return;
      this.#show("");
      fill(this.#alert, el("p", {}, describeError(error)), remedy?.(error));
    }
  }

  cancel(): void {
    if (this.#controls.hidden) return;
    this.#current?.abort();
    this.#show("Cancelled.");
  }

  /** Stops the work and forgets its outcome. */
  reset(): void {
    this.#current?.abort();
    this.#show("");
    fill(this.#alert);
    fill(this.#notes);
  }

  #show(text: string, running = false): void {
    this.#status.textContent = text;
    this.#controls.hidden = !running;
  }
}

/** Options for one of several calls that share a progress bar. */
export function part(run: Required<RunOptions>, from: number, to: number): Required<RunOptions> {
  return { ...run, onProgress: (done) => run.onProgress(from + done * (to - from)) };
}
