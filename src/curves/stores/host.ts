import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { normalize } from "../../../kernels/map/normalize/index.js";
import { uploadRows } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { copyRows, Mask } from "../mask.js";
import {
  type CurveStore,
  type DeviceCurves,
  type HostValues,
  levelOf,
  powerOfTwoAbove,
  scaleFlatCurves,
} from "./store.js";

/** A run of rows with this many values shares its memory with the whole; a shorter one is copied. */
const WORTH_SHARING = 2 ** 18;

/** Exact values on the host. They are uploaded for each call that needs them, so they hold no tensor. */
export class HostStore implements CurveStore {
  readonly length: number;

  /** `low` and `high` are each curve's extremes; both 0 for a curve with no point. */
  private constructor(
    readonly matrix: HostMatrix,
    readonly mask: Mask | null,
    readonly low: Float64Array,
    readonly high: Float64Array,
  ) {
    this.length = low.length;
  }

  /** Takes `values` over, and refuses infinities. */
  static of(caller: string, values: HostValues, columns: number): HostStore {
    return HostStore.over(caller, HostMatrix.over(values, columns));
  }

  /** Takes `matrix` over, and refuses infinities. */
  static over(caller: string, matrix: HostMatrix): HostStore {
    const { low, high, hasNaN } = matrix.extremes(caller);
    for (let i = 0; i < low.length; i++) {
      if (low[i] > high[i]) low[i] = high[i] = 0;
      if (low[i] > -Infinity && high[i] < Infinity) continue;
      const error = infinityError(caller, matrix.peek(), matrix.columns);
      matrix.dispose();
      throw error;
    }
    return new HostStore(matrix, hasNaN ? maskOf(matrix.peek(), matrix.columns) : null, low, high);
  }

  get exact(): HostValues {
    return this.matrix.values;
  }

  get columns(): number {
    return this.matrix.columns;
  }

  async toDevice(job: Job): Promise<DeviceCurves> {
    const { length, low, high } = this;
    const [offset, scale, factors] = [0, 0, 0].map(() => new Float64Array(length));
    for (let i = 0; i < length; i++) {
      offset[i] = levelOf(low[i], high[i]);
      if (low[i] < high[i]) scale[i] = powerOfTwoAbove(Math.max(high[i] - offset[i], offset[i] - low[i]));
    }
    scaleFlatCurves({ offset, scale });
    for (let i = 0; i < length; i++) factors[i] = 1 / scale[i];
    const { values } = await normalize(quietly(job), { x: this.matrix, by: "row", shifts: offset, factors });
    return { values, mask: await uploadMask(job, this.mask), offset, scale };
  }

  async toHost(): Promise<HostValues> {
    return this.exact;
  }

  take(rows?: Int32Array): HostStore {
    const { matrix, columns, mask, low, high } = this;
    if (!rows) return new HostStore(matrix.slice(0, this.length), mask, low, high);
    const shares = rows.length * columns >= WORTH_SHARING && rows.every((row, i) => row === rows[0] + i);
    return new HostStore(
      shares
        ? matrix.slice(rows[0], rows[0] + rows.length)
        : HostMatrix.over(copyRows(matrix.peek(), columns, rows), columns),
      mask?.takeRows(rows) ?? null,
      copyRows(low, 1, rows),
      copyRows(high, 1, rows),
    );
  }

  dispose(): void {
    this.matrix.dispose();
  }
}

function maskOf(values: HostValues, columns: number): Mask | null {
  const observed = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++) observed[at] = Number(values[at] === values[at]);
  return Mask.of(observed, columns);
}

export async function uploadMask(job: Job, mask: Mask | null): Promise<Tensor2D | null> {
  if (!mask) return null;
  const { observed, columns } = mask;
  return uploadRows(quietly(job), [mask.counts.length, columns], (target, from, to) =>
    target.set(observed.subarray(from * columns, to * columns), from * columns),
  );
}

function infinityError(caller: string, values: HostValues, columns: number): TensorFdaError {
  const at = values.findIndex((value) => Math.abs(value) === Infinity);
  const place = `row ${Math.floor(at / columns)}, column ${at % columns}`;
  const problem = `the value at ${place} is ${values[at]}; values must be finite, or null or NaN where missing`;
  return new TensorFdaError("INVALID_INPUT", caller, problem);
}
