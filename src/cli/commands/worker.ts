import { currentBackend } from "../../core/backends/select.js";
import { configure } from "../../core/settings.js";
import { startWorker, type BatchWorkerOptions } from "../../jobs/worker.js";
import type { Action } from "../action.js";
import { forTheCommand } from "../failure.js";
import type { CommonFlags } from "../flags.js";
import { nextSignal } from "../signals.js";

export const action: Action<CommonFlags & BatchWorkerOptions & { threads?: number }> = async (terminal, _, flags) => {
  const { redis, root, threads } = flags;
  configure({ threads });
  const worker = await startWorker({ redis, root, onLog: (line) => terminal.note(forTheCommand(line)) });
  const stopped = nextSignal();
  const [{ address }, backend] = [worker, (await currentBackend()).name];
  // A closed standard output is no reason to stop working.
  await terminal
    .report(flags.json, { address, backend }, [`Listening for parts on ${address} (${backend})`])
    .catch(() => undefined);
  await stopped;
  await worker.close();
};
