import { type Tensor2D, tensor2d, tidy } from "@tensorflow/tfjs-core";
import { formatBytes } from "../../kernels/runtime/error.js";
import { gpuCounts } from "../../kernels/runtime/gpu/device.js";
import { upload } from "../../kernels/runtime/transfer.js";
import { runJob } from "../../src/core/job.js";
import { LOADERS } from "../../src/core/backends/loaders.js";
import { useBackend } from "../../src/core/backends/select.js";
import { formatTable } from "../../src/core/text-table.js";
import { makeSample } from "../samples.js";
import { median } from "../timing.js";
import { GPU_WORKLOADS, type GpuBackend } from "./workloads.js";

export interface GpuResult {
  workload: string;
  size: string;
  device: string;
  emulated: boolean;
  ms: number;
  peer: string | null;
  peerMs: number | null;
  ratio: number | null;
  dispatches: number;
  bytesUploaded: number;
  bytesDownloaded: number;
  peakDeviceBytes: number;
  operationsPerByte: number;
}

/** As a share of the largest value. Stock distances lose digits to cancellation. */
const TOLERANCE = 1e-3;

async function medianMs(run: () => Promise<unknown>, runs: number): Promise<number> {
  const times = [];
  while (times.length < runs) {
    const start = performance.now();
    await run();
    times.push(performance.now() - start);
  }
  return median(times);
}

function assertAgreement(name: string, ours: ArrayLike<number>, stock: ArrayLike<number>): void {
  let [gap, size] = [ours.length === stock.length ? 0 : Infinity, 0];
  for (let at = 0; at < ours.length; at++) {
    gap = Math.max(gap, Math.abs(ours[at] - stock[at]));
    size = Math.max(size, Math.abs(stock[at]));
  }
  if (!(gap <= TOLERANCE * size)) throw new Error(`${name}: our answer differs from the stock one by ${gap / size}`);
}

/** Each time runs from arrays in memory to the answer in memory, after a call that compiles the shaders. */
async function measure(backend: GpuBackend, name: string, device: string, emulated: boolean): Promise<GpuResult> {
  const { rows, halved, ours, stock, intensity } = GPU_WORKLOADS[name];
  const sizes = rows[emulated ? "emulated" : "hardware"];
  const samples = sizes.map((n, at) => makeSample({ n, kind: halved ? "halved" : undefined }, at + 1));
  const inputs = (make: (values: Float32Array, shape: [number, number]) => Tensor2D) =>
    samples.map((values, at) => make(values, [sizes[at], values.length / sizes[at]])) as [Tensor2D, Tensor2D];
  const runOurs = () =>
    runJob(name, undefined, [], (job) => ours(job, ...inputs((values, shape) => upload(job, values, shape))));
  const runStock =
    stock &&
    (async () => {
      const result = tidy(() => stock(...inputs(tensor2d)));
      return result.data().finally(() => result.dispose());
    });

  gpuCounts.peakBytesHeld = gpuCounts.bytesHeld;
  const before = { ...gpuCounts };
  const answer = await runOurs();
  const added = (count: keyof typeof gpuCounts): number => gpuCounts[count] - before[count];
  const counts = {
    dispatches: added("dispatches"),
    bytesUploaded: added("bytesUploaded"),
    bytesDownloaded: added("bytesDownloaded"),
    peakDeviceBytes: added("peakBytesHeld"),
    operationsPerByte: intensity(backend),
  };
  if (runStock) assertAgreement(name, answer, await runStock());
  const runs = emulated ? 1 : 5;
  const ms = await medianMs(runOurs, runs);
  const peerMs = runStock ? await medianMs(runStock, runs) : null;
  const versus = { peer: runStock ? "stock TensorFlow.js" : null, peerMs, ratio: peerMs && peerMs / ms };
  return { workload: name, size: sizes.join(" by "), device, emulated, ms, ...versus, ...counts };
}

/** Runs the named workloads, or all that the backend has. */
export async function measureAll(
  backend: GpuBackend,
  names: string[] = [],
  onResult?: (soFar: GpuResult[]) => void,
): Promise<GpuResult[]> {
  const known = Object.keys(GPU_WORKLOADS).filter((name) => (GPU_WORKLOADS[name].only ?? backend) === backend);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`${backend} has no workload ${unknown}; choose from ${known.join(", ")}`);
  await useBackend(backend);
  const { detail, emulated = false } = await LOADERS[backend].probe();
  const results = [];
  for (const name of names.length > 0 ? names : known) {
    results.push(await measure(backend, name, detail, emulated));
    onResult?.(results);
  }
  return results;
}

export function formatResults(backend: GpuBackend, results: GpuResult[]): string {
  const [{ device, emulated }] = results;
  const header = [
    "workload",
    "curves",
    "ms",
    "stock ms",
    "ratio",
    "dispatches",
    "to device",
    "from device",
    "peak",
    "ops/byte",
  ];
  const rows = results.map((result) => [
    ...[result.workload, result.size, result.ms, result.peerMs ?? "", result.ratio ?? "", result.dispatches],
    ...[result.bytesUploaded, result.bytesDownloaded, result.peakDeviceBytes].map(formatBytes),
    result.operationsPerByte,
  ]);
  const caveat = emulated ? ["This is a software device: sizes are small, and its times say nothing about a GPU."] : [];
  return [`${backend} on ${device}`, ...caveat, formatTable(header, rows, 3)].join("\n");
}
