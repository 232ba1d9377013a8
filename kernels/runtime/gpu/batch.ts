import type { KernelContext, Resource } from "../context.js";
import { type Device, type DeviceArray, gpuCounts, MAX_DISPATCHES } from "./device.js";
import type { Load } from "./pacer.js";
import { onDevice } from "./read-back.js";

/** Some systems reset a GPU that one submission keeps busy for two seconds, so even a fast one gets no more. */
const MAX_FULL_DISPATCHES = 16;

const IDLE: Load = { cost: 0, serialCost: 0 };

/** The commands of one kernel that have yet to go to the device. Kernels share none, so a failure has one owner. */
export class Batch implements Resource {
  #commands: (() => void)[] = [];
  #load = IDLE;
  /** By handle. An array must not be recycled before the commands that use it are submitted. */
  readonly #holds = new Map<unknown, DeviceArray>();

  constructor(
    private readonly context: KernelContext,
    private readonly device: Device,
    /** Those of one dispatch. */
    private readonly limits: Load,
  ) {}

  add(command: () => void, arrays: DeviceArray[], { cost, serialCost } = IDLE): void {
    this.#commands.push(command);
    this.#load = { cost: this.#load.cost + cost, serialCost: this.#load.serialCost + serialCost };
    for (const array of arrays) if (!this.#holds.has(array.handle)) this.#holds.set(array.handle, array.share());
  }

  get isFull(): boolean {
    const { limits } = this;
    const measured = Math.min(this.device.pacer.windowCost / 4, MAX_FULL_DISPATCHES * limits.cost);
    return (
      this.#commands.length >= MAX_DISPATCHES ||
      this.#load.cost >= Math.max(limits.cost / 2, measured) ||
      this.#load.serialCost >= limits.serialCost
    );
  }

  /** The memory that submitting would free. */
  get bytesKeptAlive(): number {
    let bytes = 0;
    for (const array of this.#holds.values()) if (array.holders === 1) bytes += array.bytes;
    return bytes;
  }

  async submit(): Promise<void> {
    const { context, device } = this;
    const [commands, load] = [this.#commands, this.#load];
    if (commands.length === 0) return;
    gpuCounts.submissions++;
    gpuCounts.operations += load.cost;
    const checked = onDevice(context, device, () => device.submit(() => commands.forEach((command) => command())));
    this.dispose();
    await checked;
    await device.pacer.pace(load, this.limits, () => device.finished());
  }

  dispose(): void {
    for (const array of this.#holds.values()) array.dispose();
    this.#holds.clear();
    this.#commands = [];
    this.#load = IDLE;
  }
}
