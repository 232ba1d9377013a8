// The exports of this module run in Chromium, in a bundle of the library.
import { getBackend, setBackend, tensor1d } from "@tensorflow/tfjs-core";
import { kernelRuns } from "../../kernels/runtime/kernel.js";
import { startedWorkers, threadCount } from "../../kernels/runtime/wasm/pool.js";
import {
  currentBackend,
  curves,
  distances,
  fitKnn,
  listBackends,
  profile,
  smooth,
  useBackend,
} from "../../src/index.js";

async function nearestLabels({ training, labels, queries }, k) {
  using knn = await fitKnn(curves(training), labels, { k, metric: "euclidean" });
  const predictions = await knn.predict(curves(queries));
  const ranOn = [...kernelRuns.keys()].filter((key) => key.startsWith("nearest@"));
  return { predictions, ranOn, active: getBackend(), ...(await currentBackend()) };
}

export async function classify(backend, data, k) {
  kernelRuns.clear();
  await useBackend(backend);
  return nearestLabels(data, k);
}

/** As a program does that uses TensorFlow.js itself. */
export async function classifyOnHostsBackend(backend, data, k) {
  kernelRuns.clear();
  await (backend === "webgpu" ? import("@tensorflow/tfjs-backend-webgpu") : import("@tensorflow/tfjs-backend-webgl"));
  await setBackend(backend);
  const own = tensor1d([1, 2]);
  return { ...(await nearestLabels(data, k)), own: await own.array() };
}

/** Row `i` is `i` everywhere, so the distance of rows `i` and `j` is known. */
export async function largeJob(n, m) {
  const { name, reason } = await currentBackend();
  const grid = Array.from({ length: m }, (_, j) => j);
  const x = curves(
    new Float32Array(n * m).map((_, at) => Math.floor(at / m)),
    { grid },
  );
  using matrix = await distances(x, { metric: "manhattan" });
  const values = await matrix.toFloat32Array();
  const error = values.reduce(
    (most, value, at) => Math.max(most, Math.abs(value / m - Math.abs((at % n) - Math.floor(at / n)))),
    0,
  );
  return {
    name,
    reason,
    error,
    count: values.length,
    threads: threadCount(),
    workers: startedWorkers(),
    cores: navigator.hardwareConcurrency,
  };
}

/** The default smoother, which on a GPU has a kernel that is handed over. */
export async function smoothLine(backend) {
  const { name } = await useBackend(backend);
  const line = Float32Array.from({ length: 20 }, (_, j) => 2 * j);
  const { result, kernels } = await profile(async () => (await smooth(curves([line]))).toArray());
  const simd = (await listBackends()).find((status) => status.name === "simd");
  return { name, simd, values: result[0], ranOn: [...new Set(kernels.map((kernel) => kernel.backend))].sort() };
}
