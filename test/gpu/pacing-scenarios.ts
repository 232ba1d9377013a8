// Prints what the host asks of a stand-in device at the dispatch sizes of hardware, for pacing.system.test.ts.
import { gpuCounts } from "../../kernels/runtime/gpu/device.js";
import { curves, fitKnn, integrate, useBackend } from "../../src/index.js";
import { installStandIn } from "../support/stand-in/index.js";

const standIn = installStandIn();
await useBackend("webgpu");

const grid = Array.from({ length: 256 }, (_, j) => j);
const sample = (n: number, speed: number) =>
  curves(
    new Float32Array(256 * n).map((_, at) => (at >> 8) * speed + Math.sin(at % 256)),
    { grid },
  );

/** The true answer, and then the same call again with what it adds to the counts. */
async function replay<T>(work: () => Promise<T>) {
  const expected = JSON.stringify(await standIn.record(work));
  const before = { ...standIn.counts, dispatches: gpuCounts.dispatches };
  const isRight = JSON.stringify(await work()) === expected;
  const counts = Object.entries({ ...standIn.counts, dispatches: gpuCounts.dispatches });
  return { isRight, ...Object.fromEntries(counts.map(([name, count]) => [name, count - before[name]])) };
}

async function search() {
  const labels = Array.from({ length: 30_000 }, (_, row) => row % 2);
  using training = sample(labels.length, 1);
  using queries = sample(4000, 7.37);
  using model = await standIn.record(() => fitKnn(training, labels, { k: 5, metric: "euclidean" }));
  await standIn.record(() => model.predict(queries));
  return await replay(() => model.predict(queries));
}

/** Six samples of 4 MB in turn, on a device that holds three or four. */
async function pressure() {
  standIn.memoryBytes = 15e6;
  const samples = [1, 2, 3, 4, 5, 6].map((speed) => sample(4000, speed));
  const { isRight } = await replay(async () => {
    const integrals = [];
    for (const x of samples) integrals.push(await integrate(x));
    return integrals;
  });
  return { isRight, bytesCached: gpuCounts.bytesCached };
}

console.log(JSON.stringify({ search: await search(), pressure: await pressure() }));
