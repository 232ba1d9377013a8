import { type Thread, type ThreadEvents, WORKER_SOURCE } from "./thread.js";

const PRELUDE = `
const send = (message) => postMessage(message);
const listen = (handle) => (onmessage = (event) => handle(event.data));
`;

let workerUrl: string | undefined;

export function canShareMemory(): boolean {
  return globalThis.crossOriginIsolated === true;
}

export function coreCount(): number {
  return navigator.hardwareConcurrency || 1;
}

export function startThread(events: ThreadEvents): Thread {
  workerUrl ??= URL.createObjectURL(new Blob([PRELUDE, WORKER_SOURCE], { type: "text/javascript" }));
  const worker = new Worker(workerUrl);
  worker.onmessage = (event) => events.onMessage(event.data);
  worker.onerror = (event) => events.onError(event.message);
  return { post: (message) => worker.postMessage(message), hold: () => undefined, stop: () => worker.terminate() };
}
