/** What the pool needs of a worker, whatever the platform. */
export interface Thread {
  post(message: unknown): void;
  /** Whether the thread keeps the process alive. */
  hold(held: boolean): void;
  stop(): void;
}

export interface ThreadEvents {
  onMessage(message: unknown): void;
  onError(error: unknown): void;
}

/** Slots of a task's shared counters. */
export const NEXT = 0;
export const FINISHED = 1;

/**
 * The whole worker, as text, so that no bundler has to know of it. It takes chunks of a task until none is left, and
 * answers only if it took one. `send`, `listen` and `openAddon` come from the platform.
 */
export const WORKER_SOURCE = `
const instances = new Map();
function find({ name, memory, module, moduleName, path, set }) {
  if (path) return openAddon(path).sets[set][name].bind(null, new Uint8Array(memory.buffer));
  if (!instances.has(moduleName)) instances.set(moduleName, new WebAssembly.Instance(module, { env: { memory } }));
  return instances.get(moduleName).exports[name];
}
listen((task) => {
  const { id, values, counters, chunks, chunkSize, items } = task;
  let call;
  let worked = false;
  let error;
  for (let chunk; !error && (chunk = Atomics.add(counters, ${NEXT}, 1)) < chunks; ) {
    worked = true;
    try {
      (call ??= find(task))(chunk * chunkSize, Math.min(items, (chunk + 1) * chunkSize), ...values);
    } catch (thrown) {
      error = String(thrown);
    }
    if (!error) Atomics.add(counters, ${FINISHED}, 1);
  }
  if (worked) send({ id, error });
});
`;
