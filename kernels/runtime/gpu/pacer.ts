/** What dispatches ask of a device, in operations. */
export interface Load {
  /** Over all threads. */
  cost: number;
  /** Along the longest thread of each dispatch in turn, which no number of cores shortens. */
  serialCost: number;
}

/** The device's time between two fences. */
const WINDOW_MS = 200;

/** Costs are rough, so one measurement may widen the window only this many times. */
const MAX_GROWTH = 16;

/** Work this small takes no time worth counting: a wait for it is all latency. */
const NEGLIGIBLE_COST = 2 ** 22;

/** The work that was submitted from `start` to `last`. */
type Window = Load & { start: number; last: number };

function windowFrom(now: number): Window {
  return { cost: 0, serialCost: 0, start: now, last: now };
}

/**
 * Keeps about two windows of work queued: enough to keep the device busy while a fence is answered, and little to be
 * left over after an abort. What fits in a window is learnt from the time that fences and reads take.
 */
export class Pacer {
  /** The operations that the device does in a window; 0 until it is measured. */
  windowCost = 0;
  #latency: number | undefined;
  /** The work submitted since the last fence or read. */
  #open = windowFrom(0);
  #earlier: Promise<void> | undefined;

  /** Notes a submission. If that fills a window, waits for the one before it. `limits` are those of one dispatch. */
  async pace({ cost, serialCost }: Load, limits: Load, fence: () => Promise<void>): Promise<void> {
    const now = performance.now();
    const open = this.#current(now);
    open.cost += cost;
    open.serialCost += serialCost;
    open.last = now;
    if (open.cost < Math.max(limits.cost / 2, this.windowCost) && open.serialCost < 2 * limits.serialCost) return;
    const earlier = this.#earlier;
    this.#earlier = this.timed(fence());
    await earlier;
  }

  /** Learns from a wait that ends only when all submitted work is done. */
  async timed<T>(wait: Promise<T>): Promise<T> {
    const now = performance.now();
    const { cost, start } = this.#current(now);
    this.#open = windowFrom(now);
    const result = await wait;
    const end = performance.now();
    if (cost < NEGLIGIBLE_COST) this.#latency = Math.min(this.#latency ?? Infinity, end - now);
    const busy = Math.max(0, end - start - (this.#latency ?? 0));
    const fitting = cost * Math.min(MAX_GROWTH, WINDOW_MS / busy);
    // Work that ends soon, or far too little to be the cause of a delay, says nothing against a wide window.
    const isOverlong = busy > 2 * WINDOW_MS && cost > this.windowCost / MAX_GROWTH;
    if (fitting > this.windowCost || isOverlong) this.windowCost = fitting;
    return result;
  }

  /** Less than a window of work is done a window later, so a pause starts a new one. */
  #current(now: number): Window {
    if (this.#open.cost === 0 || now - this.#open.last > WINDOW_MS) this.#open = windowFrom(now);
    return this.#open;
  }
}
