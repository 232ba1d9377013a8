import { threadCount } from "../wasm/pool.js";
import type { Rates } from "./calibration.js";
import type { Work } from "./route.js";

export type Side = "processor" | "gpu";

/** The best of this many recent timings counts, so that one disturbed run misleads nothing. */
const TIMINGS_KEPT = 3;
/** A first run compiles code and touches fresh memory, and is taken to be this much slower than the next. */
const COLD_START = 2;
/** Operations in a millisecond on one thread of a good processor, for a kernel that has not been timed yet. */
const THREAD_RATE = 2e7;

/** What became of one result. */
export interface Fate {
  maker: History;
  /** How often each later kernel took it. */
  takers: Map<History, number>;
  isRead: boolean;
}

export function uploadTime(rates: Rates, bytes: number): number {
  return bytes / rates.bytesUploaded;
}

export function downloadTime(rates: Rates, bytes: number): number {
  return bytes > 0 ? rates.latency + bytes / rates.bytesDownloaded : 0;
}

/** What is known of one kernel, at about one size, at one place in a chain of kernels. Times are in milliseconds. */
export class History {
  /** The time spent on the other side since each side last ran. */
  readonly idle: Record<Side, number> = { processor: 0, gpu: 0 };
  readonly runs: Record<Side, number> = { processor: 0, gpu: 0 };
  /** Of the tensors that it gives: 0 if it gives host values alone. */
  resultBytes: number;
  /** Whether it has failed on the GPU, and so stays on the processor. */
  isBarred = false;
  /** Time for each operation, transfers of tensors aside. */
  readonly #timings: Record<Side, number[]> = { processor: [], gpu: [] };
  #fates: Fate[] = [];

  /** `depth` counts the kernels before it in its chain. `work` is that of its latest call. */
  constructor(
    readonly depth: number,
    public work: Required<Work>,
  ) {
    this.resultBytes = 4 * work.results;
  }

  /** Counts a run of `ms`. */
  ran(side: Side, ms: number): void {
    this.runs[side]++;
    this.idle[side] = 0;
    this.idle[side === "gpu" ? "processor" : "gpu"] += ms;
  }

  addTiming(side: Side, ms: number, { operations }: Work): void {
    this.#timings[side] = [Math.max(0, ms) / operations, ...this.#timings[side]].slice(0, TIMINGS_KEPT);
  }

  /** Starts the record of a new result. */
  newFate(): Fate {
    const fate = { maker: this, takers: new Map(), isRead: false };
    this.#fates = [fate, ...this.#fates].slice(0, TIMINGS_KEPT);
    return fate;
  }

  measured(side: Side): number | undefined {
    const timings = this.#timings[side];
    if (timings.length === 0) return undefined;
    return (Math.min(...timings) * this.work.operations) / (timings.length === 1 ? COLD_START : 1);
  }

  /** The time that the GPU saves, here and in the kernels that follow, if the inputs are on both sides. */
  gain(rates: Rates): number {
    if (this.isBarred) return -Infinity;
    const wait = this.resultBytes > 0 ? 0 : rates.latency;
    const gpu = this.measured("gpu") ?? this.work.operations / rates.gpuOperations + wait;
    return this.onProcessor() - gpu + this.#gainOfResult(rates);
  }

  /** The time that the processor is expected to take. */
  onProcessor(): number {
    return this.measured("processor") ?? this.work.onProcessor / (THREAD_RATE * threadCount());
  }

  /** Whether the host has read its recent results, and so will want this one. */
  get isResultRead(): boolean {
    return this.#fates.some(({ isRead }) => isRead);
  }

  /**
   * The time saved later by having the result on the GPU, if it is used as the last one was. One transfer could move
   * it either way, which bounds both the gain and the loss.
   */
  #gainOfResult(rates: Rates): number {
    const [up, down] = [uploadTime(rates, this.resultBytes), downloadTime(rates, this.resultBytes)];
    const fate = this.#fates.find(({ takers, isRead }) => isRead || takers.size > 0);
    if (!fate) return -down;
    let gain = 0;
    for (const [taker, times] of fate.takers) gain += times * taker.gain(rates);
    return fate.isRead ? Math.min(up, Math.max(0, gain)) - down : Math.min(up, Math.max(-down, gain));
  }
}
