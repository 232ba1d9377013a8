// Times one workload on one backend, in a process of its own: measure.ts NAME FOLDER BACKEND LATENCY
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type BackendName, useBackend } from "tensorfda";
import { gpuCounts } from "../../kernels/runtime/gpu/device.js";
import { installStandIn } from "../../test/support/stand-in/index.js";
import { readInputs } from "../inputs.js";
import { time } from "../timing.js";
import { GPU_WORKLOADS } from "./workloads.js";

const [name, folder, backend, latencyMs] = process.argv.slice(2);
const standIn = installStandIn({ latencyMs: Number(latencyMs) });
await useBackend(backend as BackendName);
const workload = GPU_WORKLOADS[name];
const run = await standIn.record(async () => workload.prepare(readInputs(workload, folder), folder));

/** Work that is routed otherwise than when it was recorded is recorded again. */
async function timeReplays(attempts = 3): ReturnType<typeof time<ArrayLike<number>>> {
  await standIn.record(run);
  standIn.misses = 0;
  const timing = await time(run).catch((error) => (standIn.misses > 0 ? undefined : Promise.reject(error)));
  if (timing && standIn.misses === 0) return timing;
  if (attempts === 1) throw new Error(`${name}: ${standIn.misses} reads had no recorded answer`);
  return timeReplays(attempts - 1);
}

const { ms, answer } = await timeReplays();
writeFileSync(join(folder, `${backend}.answer`), new Float32Array(answer));

const counts = () => {
  const { bytesUploaded, bytesDownloaded, dispatches } = gpuCounts;
  return { ...standIn.counts, bytesUploaded, bytesDownloaded, dispatches };
};
const before = counts();
await run();
const perCall = Object.entries(counts()).map(([count, total]) => [count, total - before[count]]);
console.log(JSON.stringify({ ms, ...Object.fromEntries(perCall) }));
