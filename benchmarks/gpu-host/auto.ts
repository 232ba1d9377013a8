// How near `auto` comes to the better of `simd` and `webgpu`: docs/backends.md gives the method.
// npm run bench:gpu-auto -- [NAME...] [--json] [--device NAME] [--scale SHARE]
import { parseArgs } from "node:util";
import { profile, useBackend } from "tensorfda";
import { gpuCounts } from "../../kernels/runtime/gpu/device.js";
import { routing } from "../../kernels/runtime/routing/route.js";
import { formatTable } from "../../src/core/text-table.js";
import { installStandIn, type Rates } from "../../test/support/stand-in/index.js";
import { disagreement } from "../inputs.js";
import { gridOf, makeSample } from "../samples.js";
import { median } from "../timing.js";
import type { Timed } from "../workloads/workload.js";
import { namedWorkloads } from "./harness.js";
import { GPU_WORKLOADS } from "./workloads.js";

/** About a desktop's card; a tenth of a laptop's; and the first behind a browser that polls. */
const DEVICES: Record<string, Required<Omit<Rates, "memoryBytes">>> = {
  fast: { opsPerMs: 1e10, bytesPerMs: 1.2e7, latencyMs: 1 },
  slow: { opsPerMs: 2e7, bytesPerMs: 1e6, latencyMs: 1 },
  "slow-to-answer": { opsPerMs: 1e10, bytesPerMs: 1.2e7, latencyMs: 100 },
};
const INSTANT = { opsPerMs: Infinity, bytesPerMs: Infinity, latencyMs: 0 };

const TARGET = 1.2;
/** Of the answer's largest magnitude. */
const TOLERANCE = 1e-4;
const RUNS = 11;
const SETTLING_MS = 1500;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    json: { type: "boolean" },
    device: { type: "string", multiple: true, default: Object.keys(DEVICES) },
    scale: { type: "string", default: "1" },
  },
});
const unknown = flags.device.find((name) => !Object.hasOwn(DEVICES, name));
if (unknown) throw new Error(`unknown device ${unknown}; choose from ${Object.keys(DEVICES).join(", ")}`);
const scale = Number(flags.scale);
if (!(scale > 0)) throw new Error(`--scale takes a share of the curves, got ${flags.scale}`);

const standIn = installStandIn();
standIn.mixesRoutes = true;

/** The time of a call that gave the right answer. One that took a route without a record is recorded, and run again. */
async function timeCall(run: Timed, expected: Float32Array, attempts = 4): Promise<number> {
  standIn.misses = 0;
  const start = performance.now();
  const answer = await run().catch((error) => (standIn.misses > 0 ? [] : Promise.reject(error)));
  const ms = performance.now() - start;
  const difference = disagreement(new Float32Array(answer), expected);
  // Calibration, too, reads what has no record, and ignores the values.
  if (difference <= TOLERANCE) return ms;
  if (standIn.misses === 0) throw new Error(`the answer differs from that of simd by ${difference}`);
  if (attempts === 1) throw new Error(`${standIn.misses} reads had no recorded answer`);
  await standIn.record(run);
  return timeCall(run, expected, attempts - 1);
}

/** Gives the time of one more call on a backend. Each has its own curves and models, and `auto` keeps what it learnt. */
type Contender = () => Promise<number>;

/** They take turns, so that a busy spell of the machine hurts all alike. */
async function medianTimes(contenders: Contender[], runs = RUNS): Promise<number[]> {
  const times = contenders.map((): number[] => []);
  for (let round = 0; times[0].length < runs; round++) {
    if (round === 3 * runs) throw new Error("reads go on lacking a recorded answer");
    const turns = [];
    for (const contender of contenders) turns.push({ ms: await contender(), misses: standIn.misses });
    if (turns.every(({ misses }) => misses === 0)) turns.forEach(({ ms }, at) => times[at].push(ms));
  }
  return times.map(median);
}

async function warmUp(contender: Contender, ms: number): Promise<void> {
  for (let spent = 0; spent < ms;) spent += await contender();
}

async function* measure(name: string) {
  const workload = GPU_WORKLOADS[name];
  const samples = Object.entries(workload.inputs).map(([input, spec], index) => {
    const values = makeSample({ ...spec, n: Math.ceil(scale * spec.n) }, index + 1);
    return [input, { values, grid: gridOf(spec) }];
  });
  let expected: Float32Array | undefined;
  const enter = async (backend: "simd" | "webgpu" | "auto", preparedOn = backend): Promise<Contender> => {
    await useBackend(preparedOn);
    const { router } = routing;
    const run = await standIn.record(async () => workload.prepare(Object.fromEntries(samples), ""));
    const answer = (expected ??= new Float32Array(await run()));
    if (backend === "webgpu") {
      await useBackend(backend);
      for (let pass = 0; pass < 2; pass++) await standIn.record(run);
    }
    return async () => {
      await useBackend(backend);
      routing.router = router;
      return timeCall(run, answer);
    };
  };
  Object.assign(standIn, INSTANT).contents.clear();
  const simd = await enter("simd");
  await warmUp(simd, 300);
  const [simdMs] = await medianTimes([simd], 3);
  // A model rounds differently if it was fitted on the processor, and so needs a record of its own.
  await enter("webgpu", "simd");
  const webgpu = await enter("webgpu");
  const before = gpuCounts.operations;
  await webgpu();
  const operations = gpuCounts.operations - before;

  for (const device of flags.device) {
    const rates = Object.assign(standIn, DEVICES[device]);
    // A device that is bound to lose is not waited for.
    const mayWin = operations / rates.opsPerMs + rates.latencyMs < simdMs;
    const auto = await enter("auto");
    const firstMs = await auto();
    // Calibration takes a small share of the time, so a GPU that answers late takes long to be known.
    await warmUp(auto, Math.max(3 * simdMs, SETTLING_MS + (mayWin ? 100 * rates.latencyMs : 0)));
    const times = await medianTimes(mayWin ? [auto, simd, webgpu] : [auto, simd]);
    const { kernels } = await profile(auto);
    const onGpu = kernels.filter(({ backend }) => backend === "webgpu").map(({ kernel }) => kernel);
    const [ms, ...peers] = times;
    const figures = { simdMs: peers[0], webgpuMs: peers.at(1) ?? null, firstMs, ms, ratio: ms / Math.min(...peers) };
    yield { workload: name, device, ...figures, target: TARGET, onGpu };
  }
}

const results = [];
for (const name of namedWorkloads(positionals)) {
  console.error(`${name}…`);
  for await (const result of measure(name)) results.push(result);
}

if (flags.json) console.log(JSON.stringify(results, null, 2));
else {
  const header = ["workload", "device", "simd ms", "webgpu ms", "auto's first", "auto ms", "ratio", "", "on the GPU"];
  const rows = results.map(({ workload, device, simdMs, webgpuMs, firstMs, ms, ratio, onGpu }) => {
    const verdict = ratio <= TARGET ? "met" : "MISSED";
    return [workload, device, simdMs, webgpuMs ?? "slower", firstMs, ms, ratio, verdict, onGpu.join(" ")];
  });
  console.log(
    `Stand-in devices, not speeds. The ratio is auto over the better backend, and at most ${TARGET} is wanted.`,
  );
  console.log(formatTable(header, rows, 3));
}
