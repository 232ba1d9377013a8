import { affine } from "../../kernels/map/affine/index.js";
import { runJob } from "../../src/core/job.js";
import { seededRandom } from "../../src/core/random.js";

/** The same curves as a computed result, which lives on the device in float32. */
export function computed(x) {
  return runJob("test", undefined, [], async (job) => {
    const device = await x.dense(job, "float32");
    return x.withValues(job, { ...device, values: await affine(job, { x: device.values }) });
  });
}

/** The rows with about `share` of their values missing. */
export function withGaps(seed, rows, share = 0.25) {
  const random = seededRandom(seed);
  return rows.map((row) => row.map((value) => (random.uniform() < share ? NaN : value)));
}

export const mapRows = (rows, change) => rows.map((row, i) => row.map((value, j) => change(value, i, j)));

/** The values of a result, which is then disposed. */
export async function valuesOf(result) {
  using x = await result;
  return await x.toArray();
}
