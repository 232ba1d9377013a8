import type { KernelContext, Resource } from "../context.js";
import { type Device, type DeviceArray, gpuCounts, MAX_DISPATCHES } from "./device.js";
import { onDevice } from "./read-back.js";

/** Some systems reset a GPU that one submission keeps busy for two seconds, so even a fast one gets no more. */
const MAX_FULL_DISPATCHES = 16;

/** The commands of one kernel that have yet to go to the device. Kernels share none, so a failure has one owner. */
export class Batch implements Resource {
  #commands: (() => void)[] = [];
  #cost = 0;
  /** By handle. An array must not be recycled before the commands that use it are submitted. */
  readonly #holds = new Map<unknown, DeviceArray>();

  constructor(
    private readonly context: KernelContext,
    private readonly device: Device,
    private readonly dispatchCost: number,
  ) {}

  add(command: () => void, arrays: DeviceArray[], cost = 0): void {
    this.#commands.push(command);
    this.#cost += cost;
    for (const array of arrays) if (!this.#holds.has(array.handle)) this.#holds.set(array.handle, array.share());
  }

  get isFull(): boolean {
    const measured = Math.min(this.device.pacer.windowCost / 4, MAX_FULL_DISPATCHES * this.dispatchCost);
    return this.#commands.length >= MAX_DISPATCHES || this.#cost >= Math.max(this.dispatchCost / 2, measured);
  }

  /** The memory that submitting would free. */
  get bytesKeptAlive(): number {
    let bytes = 0;
    for (const array of this.#holds.values()) if (array.holders === 1) bytes += array.bytes;
    return bytes;
  }

  async submit(): Promise<void> {
    const { context, device } = this;
    const [commands, cost] = [this.#commands, this.#cost];
    if (commands.length === 0) return;
    gpuCounts.submissions++;
    gpuCounts.operations += cost;
    const checked = onDevice(context, device, () => device.submit(() => commands.forEach((command) => command())));
    this.dispose();
    await checked;
    await device.pacer.pace(cost, this.dispatchCost / 2, () => device.finished());
  }

  dispose(): void {
    for (const array of this.#holds.values()) array.dispose();
    this.#holds.clear();
    this.#commands = [];
    this.#cost = 0;
  }
}
