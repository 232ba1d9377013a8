import type { Tensor2D } from "@tensorflow/tfjs-core";
import { takeRows } from "../../../kernels/map/take-rows/index.js";
import { rowRanges } from "../../../kernels/reduce/row-ranges/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { isOnActiveGpu } from "../../../kernels/runtime/gpu/residence.js";
import { download, needsAsyncRead } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { Resident } from "../../core/resident.js";
import { copyRows } from "../mask.js";
import { ExactStore, type Measures } from "./exact.js";
import type { HostValues } from "../views/dense.js";

/** The exact values of a user's tensor, which stay on its GPU. It has no gaps. */
export class TensorStore extends ExactStore {
  readonly mask = null;

  /** `rows` are those of the tensor that belong to this store; all of them if absent. */
  private constructor(
    private readonly values: Resident,
    measures: Measures,
    private readonly rows?: Int32Array,
  ) {
    super(rows?.length ?? values.tensor.shape[0], measures);
  }

  /** Nothing if a value is missing or infinite: masks and messages need the values on the host. */
  static async of(job: Job, tensor: Tensor2D): Promise<TensorStore | undefined> {
    const x = job.own(tensor.clone());
    const ends = await rowRanges(job, { x });
    if (!ends.every(Number.isFinite)) return undefined;
    const [low, high] = [0, 1].map((end) => new Float64Array(x.shape[0]).map((_, i) => ends[2 * i + end]));
    return new TensorStore(Resident.hold(job, x), { ranges: { low, high } });
  }

  protected async operand(job: Job): Promise<Tensor2D> {
    const x = await this.values.use(job);
    return this.rows ? takeRows(quietly(job), { x, rows: this.rows }) : x;
  }

  async toHost(job: Job): Promise<Float32Array> {
    return download(job, await this.operand(job));
  }

  override async readInto(job: Job, into: HostValues): Promise<void> {
    into.set(await this.toHost(job));
  }

  override toHostSync(): Float32Array | undefined {
    const { tensor } = this.values;
    if (needsAsyncRead(tensor)) return undefined;
    const values = tensor.dataSync<"float32">();
    return this.rows ? copyRows(values, tensor.shape[1], this.rows) : values;
  }

  override peek(count: number): Float32Array | undefined {
    const values = this.values.peek();
    return values && this.rows ? copyRows(values, this.values.tensor.shape[1], this.rows.subarray(0, count)) : values;
  }

  override async toGpuTensor(job: Job): Promise<Tensor2D | undefined> {
    return isOnActiveGpu(this.values.tensor) ? job.own((await this.operand(job)).clone()) : undefined;
  }

  take(rows?: Int32Array): TensorStore {
    const own = this.rows;
    const taken = rows && own ? rows.map((row) => own[row]) : (rows ?? own);
    return new TensorStore(this.values.share(), this.measuresOf(rows), taken);
  }

  dispose(): void {
    this.values.dispose();
  }
}
