import { pairwiseGpu } from "../../pairs/pairwise/gpu.js";
import { type KernelContext, type KernelFamily, outOfScopes, type Resource } from "../context.js";
import { messageOf } from "../error.js";
import { Gpu } from "../gpu/gpu.js";
import { queueDrained, recorded } from "../recording.js";
import { upload } from "../transfer.js";

/** What the GPU was measured to do. All but `latency` are for each millisecond. */
export interface Rates {
  /** Milliseconds until the GPU answers a read. */
  latency: number;
  bytesUploaded: number;
  bytesDownloaded: number;
  gpuOperations: number;
}

/** Calibration takes at most this share of the time of the kernels so far, the coming one included. */
const SHARE = 0.15;
/** A kernel shorter than this, in milliseconds, is never held up; nor is any until all have taken `WORTH_STARTING`. */
const SMALL_KERNEL = 3;
const WORTH_STARTING = 50;
/** Milliseconds that a step may take beyond its waits for the GPU. */
const STEP = 5;
/** A trial that takes this many milliseconds is the last, whatever the cause. */
const LONGEST_TRIAL = 100;
const ROUNDS = 3;
/** No timing is trusted below this many milliseconds. */
const RESOLUTION = 0.2;

/** The trial kernel finds L1 distances among at most this many rows, of this many values. */
const [ROWS, COLUMNS] = [2048, 1024];

/** Measures `Rates` a step at a time, inside kernels that are large enough not to notice. */
export class Calibration {
  rates: Rates | undefined;
  #spent = 0;
  #warmUp: Promise<void> | undefined;
  /** Set once the GPU has answered, with how long the next step should take. */
  #next: { steps: AsyncGenerator<number, void>; ms: number } | undefined;
  #isStepping = false;
  #isOver = false;

  constructor(
    private readonly gpu: KernelFamily,
    private readonly onFailure: (why: string) => void,
  ) {}

  /** Takes the steps that fit before a kernel of about `coming` milliseconds, after kernels of `past` in all. */
  async advance(context: KernelContext, past: number, coming: number): Promise<void> {
    if (this.#isOver || this.#isStepping) return;
    if (coming < SMALL_KERNEL || past + coming < WORTH_STARTING) return;
    const start = performance.now();
    const deadline = start + Math.min(Math.max(coming, 2 * STEP), SHARE * (past + coming) - this.#spent);
    if (start + (this.#next?.ms ?? 0) > deadline) return;
    this.#isStepping = true;
    try {
      await recorded("calibration", "simd", () => this.#stepUntil(context, deadline));
    } finally {
      this.#isStepping = false;
      this.#spent += performance.now() - start;
    }
  }

  async #stepUntil(context: KernelContext, deadline: number): Promise<void> {
    const fail = (error: unknown): undefined => {
      [this.rates, this.#isOver] = [undefined, true];
      this.onFailure(messageOf(error));
    };
    // Nothing bounds a GPU's first answer, so this step alone may go on behind the kernel.
    if (!this.#next) await until(deadline, (this.#warmUp ??= this.#wake(context.memoryBudget).catch(fail)));
    while (this.#next && performance.now() + this.#next.ms <= deadline) {
      await context.checkpoint();
      const step = await this.#next.steps.next().catch(fail);
      this.#next = step && !step.done ? { ...this.#next, ms: step.value } : undefined;
      this.#isOver = !this.#next;
    }
  }

  async #wake(memoryBudget: number): Promise<void> {
    const trials = new Trials(this.gpu, memoryBudget);
    await trials.distances(4);
    const latency = await trials.latency();
    this.#next = { steps: this.#rounds(trials), ms: latency };
  }

  /** A disturbance can only make a GPU seem slow, so one that answers promptly is measured again, and its best counts. */
  async *#rounds(trials: Trials): AsyncGenerator<number, void> {
    this.rates = yield* measure(trials);
    for (let round = 1; round < ROUNDS && this.rates.latency < 4 * STEP; round++) {
      yield STEP;
      this.rates = yield* measure(trials, this.rates);
    }
  }
}

function until(deadline: number, work: Promise<void>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, deadline - performance.now());
    void work.then(() => (clearTimeout(timer), resolve()));
  });
}

/** Yields before each step how long it should take. The better of two trials counts, as the first finds memory cold. */
async function* measure(trials: Trials, known?: Rates): AsyncGenerator<number, Rates> {
  let latency = Math.min(await trials.latency(), known?.latency ?? Infinity);
  if (latency < STEP) latency = Math.min(latency, await trials.latency(), await trials.latency());
  const net = (ms: number): number => Math.max(RESOLUTION, ms - latency);
  const rates = { bytesUploaded: 0, bytesDownloaded: 0, gpuOperations: 0, ...known, latency };
  for (let trial = 0; trial < (known ? 1 : 2); trial++) {
    for (const direction of ["bytesUploaded", "bytesDownloaded"] as const) {
      yield STEP + latency;
      const { bytes, ms } = await trials.transfer(direction);
      rates[direction] = Math.max(rates[direction], bytes / net(ms));
    }
  }
  // The trial grows until it stands out from the latency, so a slow GPU gets a small one. A time that has not grown
  // with the work is the host's, or a disturbance.
  const telling = Math.max(STEP, latency) / 2;
  for (let rows = 32, earlier = Infinity; ;) {
    yield STEP + latency;
    const ms = net(await trials.distances(rows, latency < STEP));
    rates.gpuOperations = Math.max(rates.gpuOperations, (rows ** 2 * COLUMNS) / ms);
    if (rows === ROWS || (ms > telling && ms > 2.5 * earlier) || ms > LONGEST_TRIAL + latency) break;
    [rows, earlier] = [Math.min(ROWS, rows * (ms < telling / 2 ? 4 : 2)), ms];
  }
  return rates;
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Timings in milliseconds. They belong to no call, so none can abort them. */
class Trials {
  #values: Float32Array | undefined;

  constructor(
    private readonly gpu: KernelFamily,
    private readonly memoryBudget: number,
  ) {}

  latency(): Promise<number> {
    return this.#on(async (context) => {
      const gpu = await Gpu.open(context);
      const word = await gpu.bind(new Float32Array(1));
      return timed(() => gpu.read(word, 1));
    });
  }

  transfer(direction: "bytesUploaded" | "bytesDownloaded"): Promise<{ bytes: number; ms: number }> {
    return this.#on(async (context) => {
      const gpu = await Gpu.open(context);
      const values = this.#rows(ROWS).subarray(0, gpu.capacity);
      const bytes = values.byteLength;
      if (direction === "bytesUploaded")
        return { bytes, ms: await timed(async () => gpu.read(await gpu.bind(values), 1)) };
      const array = await gpu.create("float", values.length);
      return { bytes, ms: await timed(() => gpu.read(array, values.length)) };
    });
  }

  /** Unless it `waitsForUpload`, the time may include the end of that. */
  distances(rows: number, waitsForUpload = false): Promise<number> {
    return this.#on(async (context) => {
      const x = upload(context, this.#rows(rows), [rows, COLUMNS]);
      await (await Gpu.open(context)).bind(x);
      if (waitsForUpload) await queueDrained(this.gpu);
      return timed(() => pairwiseGpu(context, { x, y: x, reduction: "manhattan" }).then(() => queueDrained(this.gpu)));
    });
  }

  #rows(count: number): Float32Array {
    const size = count * COLUMNS;
    if (!this.#values || this.#values.length < size) this.#values = new Float32Array(size).fill(1);
    return this.#values.subarray(0, size);
  }

  async #on<T>(trial: (context: KernelContext) => Promise<T>): Promise<T> {
    const owned: Resource[] = [];
    const own = <R extends Resource>(resource: R): R => (owned.push(resource), outOfScopes(resource));
    const { gpu: family, memoryBudget } = this;
    try {
      return await trial({ caller: "auto", family, isRouted: true, memoryBudget, own, checkpoint: async () => {} });
    } finally {
      for (const resource of owned.reverse()) resource.dispose();
    }
  }
}
