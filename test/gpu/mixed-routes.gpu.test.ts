// `auto` may put any kernel on either side. Here a coin places each, on a real device, and every route must be right.
import { afterEach, beforeEach, expect, inject, test, vi } from "vitest";
import { HandOver, within } from "../../kernels/runtime/context.js";
import { broughtHome } from "../../kernels/runtime/routing/operands.js";
import { type Router, routing } from "../../kernels/runtime/routing/route.js";
import { LOADERS } from "../../src/core/backends/loaders.js";
import { seededRandom } from "../../src/core/random.js";
import { profile, useBackend } from "../../src/index.js";
import { runCase } from "../reference/cases.js";

const gpu = inject("backend");
const files = import.meta.glob("../fixtures/reference/*.json", { query: "?raw", import: "default", eager: true });

function tossingRouter(): Router {
  const random = seededRandom(1);
  return {
    noteRead: () => undefined,
    async route(context, { input, run, runsOn }) {
      const home = { ...within(context, 0, 1), isRouted: true };
      try {
        if (runsOn(gpu) === gpu && random.normal() > 0) return await run({ ...home, family: gpu }, input);
      } catch (error) {
        if (!(error instanceof HandOver)) throw error;
      }
      return run(home, await broughtHome(home, input));
    },
  };
}

beforeEach(async () => {
  vi.spyOn(LOADERS.webgpu, "probe").mockResolvedValue({ detail: "another adapter", emulated: true });
  vi.spyOn(LOADERS[gpu], "probe").mockResolvedValue({ detail: "a device taken for hardware" });
  await useBackend("auto");
  expect(routing.router).toBeDefined();
  routing.router = tossingRouter();
});

afterEach(async () => {
  vi.restoreAllMocks();
  await useBackend(gpu);
});

test("the first reference case of each function holds on routes that mix the processor and the GPU", async () => {
  const seen = new Set();
  const { kernels } = await profile(async () => {
    for (const { inputs, cases } of Object.values(files).map((text) => JSON.parse(text))) {
      for (const spec of cases) {
        if (seen.has(spec.op)) continue;
        seen.add(spec.op);
        for (let turn = 0; turn < 3; turn++) expect(await runCase(gpu, inputs, spec), spec.name).toBeUndefined();
      }
    }
  });
  const placesOf = (name) => kernels.filter(({ kernel }) => kernel === name).map(({ backend }) => backend);
  for (const name of ["normalize", "banded"]) expect(placesOf(name).sort()).toEqual(["simd", gpu]);
});
