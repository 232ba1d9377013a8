import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { joinChannels } from "../../curves/channels.js";
import { Curves, type Id, type Interpolation } from "../../curves/curves.js";
import { RaggedStore } from "../../curves/stores/ragged.js";
import { SampledBasisStore } from "../../curves/stores/sampled-basis.js";
import type { RaggedRows } from "../../curves/stores/store.js";
import { isPlainObject } from "../../estimator/parameters.js";
import { isIncreasing, type StateSchema, type StateSchemas } from "../../estimator/state.js";
import type { ChannelWeights } from "../../estimator/training-grid.js";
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
  /** For ragged curves, whose `values` are then the entries. */
  ragged?: Omit<RaggedRows, "values">;
  /** For curves with channels, which then hold the values. */
  channels?: { name: string; curves: Curves }[];
}

export interface CurvesRecord extends SampleRecord {
  derivatives?: { order: number; values: Values }[];
}

function sampleFields(s: StateSchemas): { [Name in keyof Required<SampleRecord>]: StateSchema<SampleRecord[Name]> } {
  const values = s.custom<Values>((array) => array instanceof Float64Array || array instanceof Float32Array);
  const places = s.custom<Int32Array>((array) => array instanceof Int32Array);
  const ragged = s.optional(s.object({ starts: places, columns: places }));
  const channels = s.optional(
    s.refine(s.array(s.object({ name: s.string, curves: s.curves })), ({ length }) => length > 0),
  );
  return { values, grid: s.grid, gridType: s.gridType, domain: s.domain, ids: s.nullable(s.ids), ragged, channels };
}

function hasWholeRows({ values, grid, ids, derivatives = [], ragged, channels }: CurvesRecord): boolean {
  if (channels) return values.length === 0;
  if (ragged) {
    const { starts, columns } = ragged;
    const isInOrder = (end: number, i: number): boolean =>
      end >= starts[i] && isIncreasing(columns.subarray(starts[i], end));
    const isWhole = starts[0] === 0 && starts.at(-1) === values.length && columns.length === values.length;
    const isOnGrid = columns.every((column, k) => column >= 0 && column < grid.length && Number.isFinite(values[k]));
    return (
      isWhole &&
      isOnGrid &&
      starts.subarray(1).every(isInOrder) &&
      (ids?.length ?? starts.length - 1) === starts.length - 1
    );
  }
  const rows = values.length / grid.length;
  const sized = derivatives.every((derivative) => derivative.values.length === values.length);
  return Number.isInteger(rows) && (ids?.length ?? rows) === rows && sized;
}

export function countOf({ values, grid, ragged, channels }: CurvesRecord): number {
  return channels?.[0].curves.length ?? (ragged ? ragged.starts.length - 1 : values.length / grid.length);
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
    channelWeights: s.optional(s.unknown as StateSchema<ChannelWeights>),
  });
}

export async function curvesRecord(job: Job, x: Curves): Promise<CurvesRecord> {
  const { points, gridType, domain, ids } = x.layout;
  const layout = { grid: points, gridType, domain: [...domain] as [number, number], ids: ids && [...ids] };
  if (x.channelNames.length > 0) {
    return {
      values: new Float64Array(),
      ...layout,
      channels: x.channelNames.map((name) => ({ name, curves: job.own(x.channel(name)) })),
    };
  }
  if (!x.ragged) return { values: await x.dense(job, "float64"), ...layout };
  const { values, ...ragged } = x.ragged;
  return { values, ...layout, ragged };
}

/** Curves in a basis are compared by the derivatives of that basis, which their values alone would not give back. */
export async function trainingRecord(job: Job, x: Curves, comparisons: readonly Comparison[]): Promise<CurvesRecord> {
  const record = await curvesRecord(job, x);
  if (
    record.channels?.some(({ curves }) => curves.analytic) &&
    comparisons.some(({ derivative, derived }) => derivative > 0 && !derived)
  ) {
    const problem =
      "a file cannot hold the derivatives of channels in a basis; derive them first, and fit with derived: true";
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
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
  if (record.channels)
    return joinChannels(
      caller,
      record.channels.map(({ name, curves }) => [name, curves]),
    );
  if (record.ragged)
    return new Curves(new RaggedStore({ ...record.ragged, values: new Float64Array(values) }, grid.length), layout);
  if (!derivatives) return Curves.fromHost(caller, values, layout);
  return new Curves(SampledBasisStore.of(caller, values, derivatives, grid.length), layout);
}
