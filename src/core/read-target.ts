import { TensorFdaError } from "../../kernels/runtime/error.js";
import { largeArray } from "../../kernels/runtime/native/pages.js";
import type { RunOptions } from "./job.js";
import type { OptionReader } from "./options.js";

/** Options of `toFloat32Array` and `toFloat64Array`. */
export interface ReadValuesOptions<Values extends Float32Array | Float64Array> extends RunOptions {
  /** An array of exactly the right length, which is filled and returned. Reusing one is faster than making one. */
  into?: Values;
}

/** The user's array for a `[rows, columns]` result, or a new one. */
export function readTarget<Values extends Float32Array | Float64Array>(
  read: OptionReader<"into">,
  Values: new (length: number) => Values,
  rows: number,
  columns: number,
): Values {
  const isOfType = (given: unknown): boolean => Object.prototype.toString.call(given) === `[object ${Values.name}]`;
  const into = read.check<Values>("into", `a ${Values.name}`, isOfType);
  if (!into) return largeArray(Values, rows * columns);
  if (into.length === rows * columns) return into;
  const problem = `into has ${into.length} elements, but ${rows} rows of ${columns} values need ${rows * columns}`;
  throw new TensorFdaError("SHAPE_MISMATCH", read.caller, `${problem}; pass a subarray of that length`);
}
