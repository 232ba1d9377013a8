import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { type Thread, type ThreadEvents, WORKER_SOURCE } from "./thread.js";

const PRELUDE = `
import { parentPort } from "node:worker_threads";
const send = (message) => parentPort.postMessage(message);
const listen = (handle) => parentPort.on("message", handle);
let addon;
function openAddon(path) {
  if (!addon) process.dlopen((addon = { exports: {} }), path);
  return addon.exports;
}
`;

export function canShareMemory(): boolean {
  return true;
}

export function coreCount(): number {
  return availableParallelism();
}

export function startThread(events: ThreadEvents): Thread {
  // The host's flags (loaders, --input-type, preloads) are not for this worker.
  const worker = new Worker(new URL(`data:text/javascript,${encodeURIComponent(PRELUDE + WORKER_SOURCE)}`), {
    execArgv: [],
    env: {},
  });
  worker.on("message", events.onMessage).on("error", events.onError).unref();
  return {
    post: (message) => worker.postMessage(message),
    hold: (held) => (held ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
}
