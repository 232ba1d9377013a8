// Bun loads native libraries in its own way. CI runs this with it, against the built package.
import assert from "node:assert/strict";
import { curves, derive, profile, useBackend } from "tensorfda";

assert.ok(process.versions.bun, "this is not Bun");
for (const backend of ["simd", "webgpu"]) {
  await useBackend(backend);
  const { result, kernels } = await profile(async () => (await derive(curves([Float32Array.of(0, 2, 4)]))).toArray());
  // The last kernel reads the result out, on the processor.
  assert.equal(kernels[0].backend, backend);
  assert.deepEqual(
    result[0].map((slope) => Math.abs(slope - 2) < 1e-5),
    [true, true, true],
  );
  console.log(`${backend} runs in Bun ${process.versions.bun}`);
}
