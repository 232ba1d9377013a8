// Prints what `auto` does with each stand-in device, for routing.system.test.ts.
import { memory } from "@tensorflow/tfjs-core";
import { curves, currentBackend, derive, distances, profile, useBackend } from "../../src/index.js";
import { installStandIn, type Rates } from "../support/stand-in/index.js";

const FAST = { opsPerMs: Infinity, bytesPerMs: Infinity, latencyMs: 0, memoryBytes: Infinity };
const standIn = installStandIn();
standIn.mixesRoutes = true;

const sample = (n: number, m: number, phase = 0) =>
  curves(Array.from({ length: n }, (_, i) => Float32Array.from({ length: m }, (_, j) => Math.sin(phase + i * j + i))));
const [x, y, few] = [sample(60, 400), sample(60, 400, 1), sample(5, 20)];

async function heavy() {
  using matrix = await distances(x, y, { metric: "dtw" });
  return await matrix.toFloat32Array();
}

async function light() {
  using slopes = await derive(few);
  return await slopes.toArray();
}

async function placesOf(work: () => Promise<unknown>, name?: string): Promise<string[]> {
  const { kernels } = await profile(work);
  return [...new Set(kernels.filter(({ kernel }) => kernel === (name ?? kernel)).map(({ backend }) => backend))];
}

async function repeat(times: number, work: () => Promise<unknown>): Promise<void> {
  for (let turn = 0; turn < times; turn++) await work();
}

async function startAuto(rates: Rates = {}): Promise<void> {
  Object.assign(standIn, FAST, rates);
  await useBackend("auto");
}

async function untilOnGpu(): Promise<string[]> {
  for (let turn = 0; ; turn++) {
    const places = await placesOf(heavy, "warp");
    if (places.includes("webgpu") || turn === 60) return places;
  }
}

async function withPoorDevice(rates: Rates) {
  await startAuto(rates);
  const { submissions } = standIn.counts;
  const ranOn = await placesOf(() => repeat(12, heavy), "warp");
  return { wasTried: standIn.counts.submissions > submissions, ranOn };
}

const SCENARIOS = {
  chosen: currentBackend,
  async small() {
    const ranOn = await placesOf(() => repeat(200, light));
    return { ranOn, submissions: standIn.counts.submissions, waits: standIn.counts.waits };
  },
  async named() {
    await useBackend("webgpu");
    await repeat(2, () => standIn.record(heavy));
    return placesOf(light, "banded");
  },
  async fast() {
    await startAuto();
    const expected = await heavy();
    const { numTensors } = memory();
    const places = await untilOnGpu();
    const isRight = (await heavy()).every((value, at) => value === expected[at]);
    return { heavy: places, isRight, light: await placesOf(light), tensorsLeft: memory().numTensors - numTensors };
  },
  slow: () => withPoorDevice({ opsPerMs: 2e5 }),
  async full() {
    await startAuto();
    await untilOnGpu();
    standIn.memoryBytes = 0;
    // Another size, so that no idle buffer serves.
    const work = async () => (await distances(x.slice(0, 59), y, { metric: "dtw" })).dispose();
    const code = await repeat(5, work).catch((error) => error.code);
    return { code, retried: await placesOf(work, "warp") };
  },
  async broken() {
    await startAuto({ memoryBytes: 0 });
    return { ranOn: await placesOf(() => repeat(12, heavy), "warp"), reason: (await currentBackend()).reason };
  },
  slowToAnswer: () => withPoorDevice({ latencyMs: 5000 }),
};

const outcomes = {};
for (const [name, run] of Object.entries(SCENARIOS)) outcomes[name] = await run();
// The last device has yet to answer.
process.stdout.write(JSON.stringify(outcomes), () => process.exit());
