import { MathBackendCPU } from "@tensorflow/tfjs-backend-cpu";
import {
  findBackendFactory,
  getBackend,
  getKernelsForBackend,
  registerBackend,
  registerKernel,
  setBackend,
} from "@tensorflow/tfjs-core";
import { afterEach, beforeEach, expect, inject } from "vitest";
import { currentBackend, useBackend } from "../../src/core/backends/select.js";

const backend = inject("backend");

/** The stock CPU backend under a name that we do not know, which therefore gets the portable kernels. */
async function usePortable() {
  if (!findBackendFactory("portable")) {
    for (const kernel of getKernelsForBackend("cpu")) registerKernel({ ...kernel, backendName: "portable" });
    registerBackend("portable", () => new MathBackendCPU(), 0);
  }
  await setBackend("portable");
  await currentBackend();
}

beforeEach(async () => {
  if (backend === "portable") return usePortable();
  // A backend that is merely active need not be the one whose kernels run.
  if (getBackend() !== backend || !(await currentBackend()).reason.startsWith("requested")) await useBackend(backend);
});

afterEach(() => expect(getBackend(), "the backend under test").toBe(backend));
