import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { Curves, type Interpolation } from "../../curves/curves.js";
import { HostStore } from "../../curves/stores/host.js";
import type { AnalyticForm, CurveStore, DeviceCurves, HostValues } from "../../curves/stores/store.js";
import type { Comparison } from "../../methods/distance/comparison.js";
import { deriveCurves } from "../../methods/calculus/derive.js";
import type { CurvesRecord } from "./schema.js";

export async function curvesRecord(job: Job, x: Curves): Promise<CurvesRecord> {
  const { points, gridType, domain, ids } = x.layout;
  return { values: await x.toHost(job), grid: points, gridType, domain: [...domain], ids: ids && [...ids] };
}

/** Curves in a basis are compared by the derivatives of that basis, which their values alone would not give back. */
export async function trainingRecord(job: Job, x: Curves, comparisons: readonly Comparison[]): Promise<CurvesRecord> {
  const record = await curvesRecord(job, x);
  const orders = comparisons.flatMap(({ derivative, derived, derivativeMethod }) =>
    x.store.analytic && derivative > 0 && !derived && derivativeMethod !== "diff" ? [derivative] : [],
  );
  for (const order of new Set(orders)) {
    (record.derivatives ??= []).push({ order, values: await (await deriveCurves(job, x, order)).toHost(job) });
  }
  return record;
}

/** The record must have passed its schema, and is taken over. */
export function restoreCurves(caller: string, record: CurvesRecord & { interpolation?: Interpolation }): Curves {
  const { values, grid, gridType, domain, ids, derivatives, interpolation = "linear" } = record;
  const store = HostStore.of(caller, values, grid.length);
  const known = derivatives?.map((known) => [known.order, HostStore.of(caller, known.values, grid.length)] as const);
  const layout = { points: grid, gridType, domain, ids, interpolation };
  return new Curves(known ? new SampledBasisStore(store, new Map(known)) : store, layout);
}

/** What a saved model needs of curves that were in a basis: their values, and some derivatives, on their grid. */
class SampledBasisStore implements CurveStore {
  readonly length: number;
  readonly mask: CurveStore["mask"];
  readonly analytic: AnalyticForm;

  constructor(
    private readonly values: HostStore,
    private readonly derivatives: ReadonlyMap<number, HostStore>,
  ) {
    this.length = values.length;
    this.mask = values.mask;
    const refuse = (job: Job): never => {
      throw new TensorFdaError("INVALID_MODEL", job.caller, "the file lacks a derivative of its training curves");
    };
    const derive = async (job: Job, x: Curves, order: number): Promise<Curves> =>
      job.own(new Curves(derivatives.get(order)?.take() ?? refuse(job), x.layout));
    this.analytic = { derive, evaluate: refuse, integrate: refuse, antiderivative: refuse };
  }

  toDevice(job: Job): Promise<DeviceCurves> {
    return this.values.toDevice(job);
  }

  toHost(): Promise<HostValues> {
    return this.values.toHost();
  }

  take(rows?: Int32Array): SampledBasisStore {
    const derivatives = [...this.derivatives].map(([order, store]) => [order, store.take(rows)] as const);
    return new SampledBasisStore(this.values.take(rows), new Map(derivatives));
  }

  dispose(): void {
    for (const store of [this.values, ...this.derivatives.values()]) store.dispose();
  }
}
