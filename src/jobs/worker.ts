import { currentBackend } from "../core/backends/select.js";
import { readOptions, show } from "../core/options.js";
import { failureOf, isFinal, runPart, type Part } from "./part.js";
import { connect, QUEUE } from "./redis.js";
import { SharedStorage } from "./storage.js";

/** Options of `startWorker`. */
export interface BatchWorkerOptions {
  /** The queue, as `redis://HOST:PORT`. The password may be in it, or in the variable `TENSORFDA_REDIS_PASSWORD`. */
  redis: string;
  /** This machine's path to the shared folder. The worker touches nothing outside it. */
  root: string;
  /** Receives a line for each part that starts or ends, and for trouble with Redis. */
  onLog?: (line: string) => void;
}

/** A worker that is listening. */
export interface BatchWorker {
  /** The host and port of its Redis. */
  readonly address: string;
  /** Finishes the part at hand, and takes no other. */
  close(): Promise<void>;
}

/** A dead worker's part goes to another within the sum of the two times. One that kills more workers than this fails. */
const RECOVERY = { lockDuration: 10_000, stalledInterval: 3000, maxStalledCount: 3, runRetryDelay: 1000 };

/**
 * Runs the parts of batches, one at a time, on this process's backend.
 *
 * @example
 * ```ts
 * const worker = await startWorker({ redis: "redis://queue:6379", root: "/mnt/study" });
 * process.once("SIGTERM", () => worker.close());
 * ```
 */
export async function startWorker(options: BatchWorkerOptions): Promise<BatchWorker> {
  const read = readOptions("startWorker", options, ["redis", "root", "onLog"]);
  const root = read.string("root");
  if (root === undefined) throw read.invalid("root", "the path of the shared folder");
  const log = read.check<BatchWorkerOptions["onLog"]>("onLog", "a function", (value) => typeof value === "function");
  const storage = await SharedStorage.open(read.caller, root, true);
  await currentBackend();
  const { bullmq, redis, address, describe } = await connect(read.caller, read.raw("redis"), (note) => log?.(note));

  async function work({ data: part }: { data: Part }): Promise<void> {
    const [name, start] = [show(part?.file), performance.now()];
    log?.(`Started ${name}`);
    try {
      await runPart(storage, part);
      log?.(`Finished ${name} in ${((performance.now() - start) / 1000).toFixed(2)} s`);
    } catch (error) {
      const { code, problem } = failureOf(error);
      log?.(`Failed ${name}: ${problem}`);
      throw new (isFinal(error) ? bullmq.UnrecoverableError : Error)(`${code}: ${problem}`);
    }
  }

  const worker = new bullmq.Worker<Part>(QUEUE, work, { connection: redis, ...RECOVERY });
  let lastError = "";
  worker.on("error", (error) => {
    if (redis.status === "ready" && describe(error) !== lastError) log?.(`Redis: ${(lastError = describe(error))}`);
  });
  await worker.waitUntilReady();
  return {
    address,
    async close() {
      await worker.close(redis.status !== "ready");
      redis.disconnect();
    },
  };
}
