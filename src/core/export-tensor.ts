import type { Tensor2D } from "@tensorflow/tfjs-core";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type Shape, uploadRows } from "../../kernels/runtime/transfer.js";
import type { Job } from "./job.js";

/** A tensor in the user's units, owned by the job. Refuses values that float32 would turn into infinities. */
export function exportTensor(job: Job, values: ArrayLike<number>, shape: Shape): Promise<Tensor2D> {
  const columns = shape[1];
  return uploadRows(job, shape, (target, from, to) => {
    for (let at = from * columns; at < to * columns; at++) {
      target[at] = values[at];
      if (Math.abs(target[at]) === Infinity) throw beyondFloat32(job, values[at], at, columns);
    }
  });
}

export function beyondFloat32(job: Job, value: number, at: number, columns: number): TensorFdaError {
  const place = `row ${Math.floor(at / columns)}, column ${at % columns}`;
  const problem = `${value} at ${place} does not fit in float32; read the values as an array of float64 instead`;
  return new TensorFdaError("OUT_OF_DOMAIN", job.caller, problem);
}
