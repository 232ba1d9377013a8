import { afterEach, expect, inject, test } from "vitest";
import { lowerLimits } from "../../kernels/runtime/gpu/device.js";
import { kernelRuns } from "../../kernels/runtime/kernel.js";
import { curves, distances, fitKnn, interpolate, smooth } from "../../src/index.js";
import { expectClose } from "../support/check.js";
import { countsOf } from "./counts.js";

const backend = inject("backend");
const defaults = { ...lowerLimits };

afterEach(() => void Object.assign(lowerLimits, defaults));

/** Straight lines on `m` points of [0, 1]. */
function lines(m: number, ...slopes: number[]) {
  const grid = Float64Array.from({ length: m }, (_, j) => j / (m - 1));
  const values = Float32Array.from({ length: slopes.length * m }, (_, at) => slopes[Math.floor(at / m)] * grid[at % m]);
  return curves(values, { grid });
}

async function expectHandOver<T>(kernel: string, work: () => Promise<T>): Promise<T> {
  const runs = () => [backend, "simd"].map((family) => kernelRuns.get(`${kernel}@${family}`) ?? 0);
  const [onGpu, onProcessor] = runs();
  const result = await work();
  expect(runs()).toEqual([onGpu, onProcessor + 1]);
  return result;
}

test("lowess of a long curve is handed to the processor", async () => {
  using x = lines(2 ** 17, 3);
  using smoothed = await expectHandOver("lowess", () => smooth(x, { method: "lowess" }));
  expectClose([(await smoothed.toFloat64Array())[2 ** 16]], [1.5], { abs: 1e-4 });
});

test("so are distances and searches among a few long curves, whose tile has one busy thread", async () => {
  using x = lines(2 ** 18, 1, 4);
  using matrix = await expectHandOver("pairwise", () => distances(x, { metric: "manhattan" }));
  expectClose(await matrix.toFloat64Array(), [0, 3 * 2 ** 17, 3 * 2 ** 17, 0], { rel: 1e-4 });
  using model = await fitKnn(x, ["gentle", "steep"], { k: 1, metric: "manhattan" });
  using query = lines(2 ** 18, 3);
  expect(await expectHandOver("nearest", () => model.predict(query))).toEqual(["steep"]);
});

test("so is the spline through a long curve", async () => {
  using x = lines(2 ** 16, 2);
  using read = await expectHandOver("resampleSpline", () => interpolate(x, { grid: [0.25, 0.5], method: "spline" }));
  expectClose(await read.toFloat64Array(), [0.5, 1], { abs: 1e-5 });
});

test.runIf(backend === "webgpu")("dispatches of few long threads do not pile up in one submission", async () => {
  const [x, y] = [lines(400, 1), lines(400, 2)];
  const warp = () => countsOf(async () => (await distances(x, y, { metric: "dtw" })).dispose());
  const together = await warp();
  lowerLimits.threadCost = 2 ** 15;
  const apart = await warp();
  expect(apart.dispatches).toBeGreaterThanOrEqual(together.dispatches);
  expect(apart.submissions).toBeGreaterThan(together.submissions + 10);
});
