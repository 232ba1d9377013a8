import { backend, engine, keep, type Tensor2D } from "@tensorflow/tfjs-core";
import { homeOf } from "../../kernels/runtime/gpu/read-back.js";
import { download, upload } from "../../kernels/runtime/transfer.js";
import { backendFor, blockOf } from "../../kernels/runtime/wasm/tensors.js";
import type { Job } from "./job.js";

/** A tensor that outlives its job. It is shared by counting holders, and follows a change of backend. */
export class Resident {
  #tensor: Tensor2D;
  #holders = 1;

  static readonly #byTensor = new WeakMap<Tensor2D, Resident>();

  private constructor(tensor: Tensor2D) {
    this.#tensor = keep(tensor);
    Resident.#byTensor.set(tensor, this);
  }

  /** Holds a tensor on the active backend: one that the job owns, or one that is resident already. */
  static hold(job: Job | null, tensor: Tensor2D): Resident {
    return Resident.#byTensor.get(tensor)?.share() ?? new Resident(job ? job.keep(tensor) : tensor);
  }

  /** The tensor where it lies, valid until the next `await`. */
  get tensor(): Tensor2D {
    return this.#tensor;
  }

  /** The values for printing, unless a GPU has them. They are valid only until the next `await` or allocation. */
  peek(): Float32Array | undefined {
    const [home, { webgpu, webgl }] = [homeOf(this.#tensor), engine().registry];
    if (!home || home === webgpu || home === webgl) return undefined;
    return blockOf(this.#tensor)?.float32() ?? this.#tensor.dataSync<"float32">();
  }

  /** Adds a holder, who must call `dispose` once. */
  share(): this {
    this.#holders++;
    return this;
  }

  /** The tensor on the job's backend, valid until the job ends. Never dispose it. */
  async use(job: Job): Promise<Tensor2D> {
    this.share();
    job.own({ dispose: () => this.dispose() });
    if (this.#isInReach(job)) return this.#tensor;
    // TensorFlow.js would move it with a synchronous read, which WebGPU cannot do.
    const values = await download(job, this.#tensor);
    if (!this.#isInReach(job)) {
      const moved = keep(job.keep(upload(job, values, this.#tensor.shape)));
      this.#tensor.dispose();
      this.#tensor = moved;
      Resident.#byTensor.set(moved, this);
    }
    return this.#tensor;
  }

  #isInReach(job: Job): boolean {
    const home = homeOf(this.#tensor);
    return home === backend() || home === backendFor(job);
  }

  dispose(): void {
    if (--this.#holders === 0) this.#tensor.dispose();
  }
}
