import { engine, getBackend, ready, setBackend } from "@tensorflow/tfjs-core";
import { gpuHazard } from "#native";
import type { KernelFamily } from "../../../kernels/runtime/context.js";
import { messageOf, TensorFdaError } from "../../../kernels/runtime/error.js";
import { routing } from "../../../kernels/runtime/routing/route.js";
import { hasWasmSimd } from "../../../kernels/runtime/wasm/features.js";
import { BACKEND_NAMES, type BackendName, LOADERS, silenceBanner } from "./loaders.js";
import { readOptions } from "../options.js";

/** The backend in use. */
export interface BackendInfo {
  /** Its TensorFlow.js name: one of ours, or any that the host program made active. Under `auto`, the GPU if one may be used. */
  name: string;
  /** Why it is in use. */
  reason: string;
}

/** Whether a backend can run here. */
export interface BackendStatus {
  /** What `useBackend` takes. */
  name: BackendName;
  /** Whether it can run, if only on a software device. */
  available: boolean;
  /** What it would run on, or why it cannot. */
  detail: string;
}

/** Keeps the backend from changing under a running job. */
export interface BackendLease {
  readonly family: KernelFamily;
  assertActive(): void;
  release(): void;
}

/** `family` is the code that jobs run, and need not be that of the backend in `name`. */
let chosen: (BackendInfo & { family: KernelFamily }) | undefined;
let change: Promise<unknown> | undefined;
let leases = 0;
let whenIdle: (() => void)[] = [];

async function activate(name: BackendName, reason: string): Promise<void> {
  await LOADERS[name].register();
  const previous = engine().backendName;
  // setBackend reports failure by its value, and leaves the failed name behind.
  if (!(await setBackend(name))) {
    if (previous) await setBackend(previous);
    throw new Error("TensorFlow.js could not start it");
  }
  silenceBanner();
  routing.router = undefined;
  chosen = { name, reason, family: familyOf(name) };
}

/** The GPU is TensorFlow.js's backend, but our jobs live on the processor and send it only what pays. */
async function activateRouted(name: "webgpu" | "webgl", detail: string, passedOver: string[]): Promise<void> {
  const { CostRouter } = await import("../../../kernels/runtime/routing/router.js");
  const home = await LOADERS.simd.probe();
  await LOADERS.simd.register();
  const routed = `auto: work is routed by measured cost between ${detail} and ${home.detail}`;
  const reason = [routed, ...passedOver].join("; ");
  await activate(name, reason);
  const router = new CostRouter(name, (why) => {
    if (chosen && routing.router === router) chosen.reason += `; the GPU failed its trial, and gets no work: ${why}`;
  });
  routing.router = router;
  chosen = { name, reason, family: "simd" };
}

async function activateBest(): Promise<void> {
  const passedOver: string[] = [];
  for (const name of ["webgpu", "webgl", "simd", "cpu"] as const) {
    try {
      const hazard = name === "webgpu" && gpuHazard();
      if (hazard) throw new Error(hazard);
      const { detail, emulated } = await LOADERS[name].probe();
      if (emulated) throw new Error(`${detail} is a software device`);
      // Plain JavaScript is no match for any GPU.
      if ((name === "webgpu" || name === "webgl") && hasWasmSimd())
        return await activateRouted(name, detail, passedOver);
      return await activate(name, [`auto: ${detail}`, ...passedOver].join("; "));
    } catch (error) {
      if (name === "cpu") throw error;
      passedOver.push(`not ${name}: ${messageOf(error)}`);
    }
  }
}

async function activateNamed(name: BackendName): Promise<void> {
  try {
    await activate(name, `requested: ${(await LOADERS[name].probe()).detail}`);
  } catch (cause) {
    const problem = `the ${name} backend is not available: ${messageOf(cause)}`;
    throw new TensorFdaError("BACKEND_UNAVAILABLE", "useBackend", problem, { cause });
  }
}

/** TensorFlow.js names a backend once the host program has set one or used a tensor. */
async function followHost(): Promise<void> {
  await ready();
  routing.router = undefined;
  const name = getBackend();
  const reason = "the host program made it active";
  chosen = { name, reason, family: familyOf(name) };
  if (hasWasmSimd() && chosen.family !== "webgpu" && chosen.family !== "webgl") {
    await LOADERS.simd.register();
    // TensorFlow.js falls back on `cpu` by itself, so that is no wish for our slowest code.
    if (name === "cpu") chosen = { name, family: "simd", reason: `${reason}; tensorfda's own kernels run on simd` };
  }
  silenceBanner();
}

/** New jobs wait while a change is under way. */
function startChange(work: () => Promise<void>): Promise<void> {
  const done = work().finally(() => (change = undefined));
  change = done.catch(() => undefined);
  return done;
}

/**
 * Makes a backend active, for tensorfda and for TensorFlow.js, once running calls have ended. Rejects with
 * `BACKEND_UNAVAILABLE` rather than fall back. Existing curves and models follow to the new backend.
 */
export async function useBackend(name: BackendName | "auto"): Promise<BackendInfo> {
  const read = readOptions("useBackend", { backend: name ?? null }, ["backend"]);
  read.choice("backend", ["auto", ...BACKEND_NAMES]);
  while (change || leases > 0) await (change ?? new Promise<void>((resolve) => whenIdle.push(resolve)));
  await startChange(() => (name === "auto" ? activateBest() : activateNamed(name)));
  return currentBackend();
}

/** The backend in use and why. Picks one, as any computing function would, if none is active yet. */
export async function currentBackend(): Promise<BackendInfo> {
  const lease = await leaseBackend("currentBackend");
  lease.release();
  const { name, reason } = chosen as BackendInfo;
  return { name, reason };
}

/** Which backends can run here, without making any active. */
export async function listBackends(): Promise<BackendStatus[]> {
  const statuses: BackendStatus[] = [];
  for (const name of BACKEND_NAMES) {
    try {
      const hazard = name === "webgpu" && chosen?.name !== name && gpuHazard();
      if (hazard) throw new Error(`not tried: ${hazard}`);
      const { detail, emulated } = await LOADERS[name].probe();
      statuses.push({ name, available: true, detail: emulated ? `${detail} (software: auto passes over it)` : detail });
    } catch (error) {
      statuses.push({ name, available: false, detail: messageOf(error) });
    }
  }
  return statuses;
}

function familyOf(name: string): KernelFamily {
  return name === "cpu" || name === "simd" || name === "webgpu" || name === "webgl" ? name : "portable";
}

export async function leaseBackend(caller: string): Promise<BackendLease> {
  while (change || !chosen || chosen.name !== engine().backendName) {
    await (change ?? startChange(engine().backendName ? followHost : activateBest));
  }
  const { name, family } = chosen;
  leases++;
  return {
    family,
    assertActive(): void {
      if (engine().backendName === name) return;
      const problem = `the backend changed from ${name} during the call; switch with useBackend, which waits`;
      throw new TensorFdaError("DEVICE_ERROR", caller, problem);
    },
    release(): void {
      if (--leases > 0) return;
      for (const resume of whenIdle) resume();
      whenIdle = [];
    },
  };
}
