import type { Job } from "../../core/job.js";
import { Curves, type Interpolation } from "../../curves/curves.js";
import type { Comparison } from "../../methods/distance/comparison.js";
import { deriveCurves } from "../../methods/calculus/derive.js";
import type { CurvesRecord } from "./schema.js";
import { SampledBasisStore } from "../../curves/stores/sampled-basis.js";

export async function curvesRecord(job: Job, x: Curves): Promise<CurvesRecord> {
  const { points, gridType, domain, ids } = x.layout;
  return { values: await x.dense(job, "float64"), grid: points, gridType, domain: [...domain], ids: ids && [...ids] };
}

/** Curves in a basis are compared by the derivatives of that basis, which their values alone would not give back. */
export async function trainingRecord(job: Job, x: Curves, comparisons: readonly Comparison[]): Promise<CurvesRecord> {
  const record = await curvesRecord(job, x);
  const orders = comparisons.flatMap(({ derivative, derived, derivativeMethod }) =>
    x.analytic && derivative > 0 && !derived && derivativeMethod !== "diff" ? [derivative] : [],
  );
  for (const order of new Set(orders)) {
    (record.derivatives ??= []).push({
      order,
      values: await (await deriveCurves(job, x, order)).dense(job, "float64"),
    });
  }
  return record;
}

/** The record must have passed its schema, and is taken over. */
export function restoreCurves(caller: string, record: CurvesRecord & { interpolation?: Interpolation }): Curves {
  const { values, grid, gridType, domain, ids, derivatives, interpolation = "linear" } = record;
  const layout = { points: grid, gridType, domain, ids, interpolation };
  if (!derivatives) return Curves.fromHost(caller, values, layout);
  return new Curves(SampledBasisStore.of(caller, values, derivatives, grid.length), layout);
}
