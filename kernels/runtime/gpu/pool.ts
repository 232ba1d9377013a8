import type { Resource } from "../context.js";

/** Bytes that a device may keep for later calls: this much of cached uploads, and as much of idle arrays. */
export const spareLimits = { bytes: 2 ** 29 };

const MAX_IDLE_ARRAYS = 256;
const IDLE_MS = 2000;

/** Memory that is kept a short while for the next request of the same size. */
export class Pool<Item extends Resource & { bytes: number }> {
  /** Oldest first. */
  readonly #idle: { key: string; item: Item; since: number }[] = [];
  #bytes = 0;
  #isWatched = false;

  take(key: string): Item | undefined {
    const at = this.#idle.findLastIndex((idle) => idle.key === key);
    return at < 0 ? undefined : this.#remove(at);
  }

  put(key: string, item: Item): void {
    if (item.bytes > spareLimits.bytes) return item.dispose();
    this.#idle.push({ key, item, since: performance.now() });
    this.#bytes += item.bytes;
    while (this.#bytes > spareLimits.bytes || this.#idle.length > MAX_IDLE_ARRAYS) this.#remove(0).dispose();
    this.#watch();
  }

  /** Frees what has been idle since `time`, and says whether there was any. */
  drain(time = Infinity): boolean {
    const before = this.#idle.length;
    while (this.#idle[0]?.since <= time) this.#remove(0).dispose();
    return this.#idle.length < before;
  }

  #remove(at: number): Item {
    const [{ item }] = this.#idle.splice(at, 1);
    this.#bytes -= item.bytes;
    return item;
  }

  #watch(): void {
    if (this.#isWatched || this.#idle.length === 0) return;
    this.#isWatched = true;
    const timer: { unref?: () => void } | number = setTimeout(() => {
      this.#isWatched = false;
      this.drain(performance.now() - IDLE_MS);
      this.#watch();
    }, IDLE_MS);
    // It must not keep Node running.
    if (typeof timer === "object") timer.unref?.();
  }
}
