import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { disagreement, readBuffer, writeInputs } from "../inputs.js";
import { GPU_WORKLOADS } from "./workloads.js";

/** Of the answer's largest magnitude. The routes round in different places. */
const TOLERANCE = 1e-4;

/** The median time of a call, and what one call asks of the device. */
type Measurement = Record<"ms" | "dispatches" | "waits" | "errorChecks" | "bytesUploaded" | "bytesDownloaded", number>;

export function namedWorkloads(names: string[]): string[] {
  const known = Object.keys(GPU_WORKLOADS);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`unknown workload ${unknown}; choose from ${known.join(", ")}`);
  return names.length > 0 ? names : known;
}

function measure(name: string, folder: string, backend: "simd" | "webgpu", latencyMs: number): Measurement {
  const script = [...process.execArgv, join(import.meta.dirname, "measure.ts"), name, folder, backend, `${latencyMs}`];
  const env = backend === "simd" ? { ...process.env, TENSORFDA_NATIVE: "0" } : process.env;
  return JSON.parse(execFileSync(process.execPath, script, { encoding: "utf8", env }));
}

/**
 * Times a workload on `simd` with WebAssembly alone and on the stand-in device, and throws unless the answers agree.
 * `keep` names a folder that keeps the inputs for the next run.
 */
export function compare(name: string, latencyMs: number, keep?: string): Record<"simd" | "host", Measurement> {
  console.error(`${name}…`);
  const folder = keep ? resolve(keep, name) : mkdtempSync(join(tmpdir(), "tensorfda-bench-"));
  const answerOf = (backend: string) => new Float32Array(readBuffer(join(folder, `${backend}.answer`)));
  mkdirSync(folder, { recursive: true });
  try {
    if (!existsSync(join(folder, "inputs.json"))) writeInputs(GPU_WORKLOADS[name], folder);
    const [simd, host] = [measure(name, folder, "simd", 0), measure(name, folder, "webgpu", latencyMs)];
    if (host.dispatches === 0) throw new Error(`${name}: nothing was sent to the device`);
    const difference = disagreement(answerOf("webgpu"), answerOf("simd"));
    if (!(difference <= TOLERANCE)) throw new Error(`${name}: webgpu differs from simd by ${difference}`);
    return { simd, host };
  } finally {
    if (!keep) rmSync(folder, { recursive: true });
  }
}
