// The first touch of a fresh page costs far more than filling it, and a huge page takes the place of 512.
import { addonStatus } from "#addon";

export const HUGE_PAGE = 2 ** 21;

/** Asks the system for huge pages behind memory that has not been touched yet, where the addon can. */
export function preferHugePages(buffer: ArrayBufferLike): void {
  if (buffer.byteLength >= 2 * HUGE_PAGE) addonStatus().addon?.adviseHugePages(new Uint8Array(buffer));
}

/** As `new Values(length)`, but quicker to fill if it is large. */
export function largeArray<Values extends ArrayBufferView>(
  Values: new (length: number) => Values,
  length: number,
): Values {
  const values = new Values(length);
  preferHugePages(values.buffer);
  return values;
}

/** As `values.slice()`, but quicker if they are many. */
export function largeCopy<Values extends Uint8Array | Int32Array | Float32Array | Float64Array>(
  values: Values,
): Values {
  const copy = largeArray(values.constructor as new (length: number) => Values, values.length);
  copy.set(values);
  return copy;
}
