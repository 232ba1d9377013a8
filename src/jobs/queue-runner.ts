import { posix } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { JobsOptions, Queue } from "bullmq";
import { TensorFdaError, type ErrorCode } from "../../kernels/runtime/error.js";
import type { Failure, Part } from "./part.js";
import { connect, QUEUE } from "./redis.js";
import { expectNotAborted, type Runner, type Watcher } from "./runner.js";

/** Only a failure that may pass is tried again. One that nobody collects leaves Redis after a day. */
const JOB_OPTIONS: JobsOptions = {
  attempts: 3,
  backoff: { type: "exponential", delay: 500 },
  removeOnComplete: true,
  removeOnFail: { age: 86_400 },
};

/** Milliseconds between two looks at the results: the longer a round has run, the more. */
const LOOK = { least: 5, most: 250, share: 0.02 };
const CHECK_QUEUE_MS = 1000;
/** How long a worker may take from writing a result to giving its job back. */
const SETTLE_MS = 3000;

const idOf = ({ result }: Part): string => `part-${posix.basename(result)}`;

/** Hands parts to the workers. Their results on the shared storage, not the queue, tell what is done. */
export async function onWorkers(url: unknown, onNote: (note: string) => void): Promise<Runner> {
  const { bullmq, redis, address } = await connect("batch", url, onNote);
  const queue: Queue<Part> = new bullmq.Queue<Part>(QUEUE, { connection: redis, streams: { events: { maxLen: 100 } } });
  // The connection reports its own troubles.
  queue.on("error", () => undefined);
  const add = (parts: readonly Part[]): Promise<unknown> =>
    queue.addBulk(parts.map((data) => ({ name: "part", data, opts: { ...JOB_OPTIONS, jobId: idOf(data) } })));

  /** Takes the failed jobs of these parts out of the queue. */
  async function collectFailures(parts: readonly Part[]): Promise<[string, Failure][]> {
    const failed = new Set(await queue.getRanges(["failed"], 0, -1));
    const failures: [string, Failure][] = [];
    for (const part of parts.filter((own) => failed.has(idOf(own)))) {
      const reason = (await queue.getJob(idOf(part)))?.failedReason ?? "it failed";
      failures.push([part.file, readFailure(reason)]);
      await queue.remove(idOf(part));
    }
    return failures;
  }

  async function run(watcher: Watcher): Promise<Map<string, Failure>> {
    const failures = new Map<string, Failure>();
    const waiting = async (): Promise<Part[]> => (await watcher.unfinished()).filter(({ file }) => !failures.has(file));
    const all = await waiting();
    // A failure that an earlier command left behind may have passed.
    await collectFailures(all);
    await add(all);
    const start = performance.now();
    let checkedAt = start;
    for (let open = all; open.length > 0; open = await waiting()) {
      expectNotAborted(watcher.signal);
      await sleep(Math.min(LOOK.most, LOOK.least + LOOK.share * (performance.now() - start)));
      if (performance.now() - checkedAt < CHECK_QUEUE_MS) continue;
      for (const [file, failure] of await collectFailures(open)) failures.set(file, failure);
      const held = await queue.getJobCountByTypes("waiting", "active", "delayed", "failed");
      const left = await waiting();
      // A Redis that restarted may have lost jobs. BullMQ ignores those that it still has.
      if (held < left.length) await add(left);
      if (left.length > 0 && (await queue.getWorkersCount()) === 0)
        watcher.onNote(
          `No worker is listening on ${address}. The parts wait until one is started with tensorfda worker.`,
        );
      checkedAt = performance.now();
    }
    await withdraw(all);
    return failures;
  }

  /** Jobs leave by themselves, but for second copies, and those whose worker is only now giving them back. */
  async function withdraw(parts: readonly Part[]): Promise<void> {
    const own = new Set(parts.map(idOf));
    for (const end = performance.now() + SETTLE_MS; performance.now() < end; await sleep(LOOK.least)) {
      const left = (await queue.getRanges(["active", "wait", "delayed", "failed"], 0, -1)).filter((id) => own.has(id));
      if (left.length === 0) return;
      await Promise.all(left.map((id) => queue.remove(id)));
    }
  }

  return {
    // A command waits for Redis for ever, so an abort must not wait for the command.
    run: (watcher) => untilAborted(run(watcher), watcher.signal),
    async close() {
      redis.disconnect();
      await queue.close().catch(() => undefined);
    },
  };
}

function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new TensorFdaError("ABORTED", "batch", "aborted", { cause: signal?.reason }));
    signal?.addEventListener("abort", abort, { once: true });
    void work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

/** Workers write `CODE: problem`. Other reasons are BullMQ's, such as for a job whose workers kept dying. */
function readFailure(reason: string): Failure {
  const [, code = "BATCH_FAILED", problem = reason] = /^([A-Z_]+): (.*)$/s.exec(reason) ?? [];
  return { code: code as ErrorCode, problem };
}
