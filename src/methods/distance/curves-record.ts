import type { Job } from "../../core/job.js";
import { Curves, type Id, type Interpolation } from "../../curves/curves.js";
import { SampledBasisStore } from "../../curves/stores/sampled-basis.js";
import { isPlainObject } from "../../estimator/parameters.js";
import type { StateSchema, StateSchemas } from "../../estimator/state.js";
import { deriveCurves } from "../calculus/derive.js";
import type { Comparison } from "./comparison.js";
import type { Metric } from "./metric.js";

// Curves in a model file, and how a model that keeps its training curves compares them.

type Values = Float32Array | Float64Array;

interface SampleRecord {
  values: Values;
  grid: Float64Array;
  gridType: "number" | "date";
  domain: [number, number];
  ids: Id[] | null;
}

export interface CurvesRecord extends SampleRecord {
  derivatives?: { order: number; values: Values }[];
}

function sampleFields(s: StateSchemas): { [Name in keyof SampleRecord]: StateSchema<SampleRecord[Name]> } {
  const values = s.custom<Values>((array) => array instanceof Float64Array || array instanceof Float32Array);
  return { values, grid: s.grid, gridType: s.gridType, domain: s.domain, ids: s.nullable(s.ids) };
}

function hasWholeRows({ values, grid, ids, derivatives = [] }: CurvesRecord): boolean {
  const rows = values.length / grid.length;
  const sized = derivatives.every((derivative) => derivative.values.length === values.length);
  return Number.isInteger(rows) && (ids?.length ?? rows) === rows && sized;
}

export function curvesSchema(s: StateSchemas): StateSchema<SampleRecord & { interpolation: Interpolation }> {
  return s.refine(s.object({ ...sampleFields(s), interpolation: s.interpolation }), hasWholeRows);
}

export function trainingSchema(s: StateSchemas): StateSchema<CurvesRecord> {
  const fields = sampleFields(s);
  const derivatives = s.optional(s.array(s.object({ order: s.positiveCount, values: fields.values })));
  return s.refine(s.object({ ...fields, derivatives }), hasWholeRows);
}

export function comparisonSchema(s: StateSchemas): StateSchema<Comparison> {
  return s.object({
    // The catalogue of metrics checks the name and the options.
    metric: s.custom<Metric>((metric) => ["string", "function"].includes(typeof metric) || isPlainObject(metric)),
    derivative: s.count,
    derivativeMethod: s.choice("central", "diff", "spline"),
    derived: s.boolean,
    missing: s.choice("fillExtend", "spline", "error"),
  });
}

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
