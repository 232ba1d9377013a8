import type { Job } from "./job.js";

/** A stream's items. The job can be aborted while the producer keeps it waiting, or yields nothing but empty items. */
export async function* abortable<T>(job: Job, stream: AsyncIterable<T>): AsyncGenerator<T> {
  const iterator = stream[Symbol.asyncIterator]();
  let state: "waiting" | "open" | "ended" = "open";
  try {
    for (;;) {
      await job.checkpoint();
      state = "waiting";
      const step = await unlessAborted(job, iterator.next());
      state = step.done ? "ended" : "open";
      if (step.done) return;
      yield step.value;
    }
  } finally {
    // A producer that is still at work closes only when it is done, which may be never.
    if (state === "waiting") Promise.resolve(iterator.return?.()).catch(() => undefined);
    else if (state === "open") await iterator.return?.();
  }
}

async function unlessAborted<T>(job: Job, pending: Promise<T>): Promise<T> {
  const { signal } = job.nested();
  if (!signal) return pending;
  let stop = (): void => undefined;
  const aborted = new Promise<void>((resolve) => (stop = resolve));
  signal.addEventListener("abort", stop);
  try {
    await Promise.race([pending, signal.aborted ? undefined : aborted]);
  } finally {
    signal.removeEventListener("abort", stop);
  }
  await job.checkpoint();
  return pending;
}
