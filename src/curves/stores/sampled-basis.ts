import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import type { Mask } from "../mask.js";
import type { DeviceCurves, HostValues } from "../views/dense.js";
import { HostStore } from "./host.js";
import { type AnalyticForm, CurveStore } from "./store.js";

/** What a saved model needs of curves that were in a basis: their values, and some derivatives, on their grid. */
export class SampledBasisStore extends CurveStore {
  readonly length: number;
  readonly mask: Mask | null;
  override readonly analytic: AnalyticForm;

  private constructor(
    private readonly values: HostStore,
    private readonly derivatives: ReadonlyMap<number, HostStore>,
  ) {
    super();
    this.length = values.length;
    this.mask = values.mask;
    const refuse = (job: Job): never => {
      throw new TensorFdaError("INVALID_MODEL", job.caller, "the file lacks a derivative of its training curves");
    };
    const derive = async (job: Job, order: number): Promise<CurveStore> =>
      derivatives.get(order)?.take() ?? refuse(job);
    this.analytic = { derive, evaluate: refuse, integrate: refuse, antiderivative: refuse };
  }

  /** Takes the arrays over. */
  static of(
    caller: string,
    values: HostValues,
    derivatives: readonly { order: number; values: HostValues }[],
    columns: number,
  ): SampledBasisStore {
    const stores = derivatives.map((known) => [known.order, HostStore.of(caller, known.values, columns)] as const);
    return new SampledBasisStore(HostStore.of(caller, values, columns), new Map(stores));
  }

  toDevice(job: Job): Promise<DeviceCurves> {
    return this.values.toDevice(job);
  }

  async toHost(): Promise<HostValues> {
    return new Float64Array(this.values.peek());
  }

  override readInto(job: Job, into: HostValues): Promise<void> {
    return this.values.readInto(job, into);
  }

  take(rows?: Int32Array): SampledBasisStore {
    const derivatives = [...this.derivatives].map(([order, store]) => [order, store.take(rows)] as const);
    return new SampledBasisStore(this.values.take(rows), new Map(derivatives));
  }

  dispose(): void {
    for (const store of [this.values, ...this.derivatives.values()]) store.dispose();
  }
}
