import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Rates } from "../../test/support/stand-in/index.js";
import { disagreement, readBuffer, writeInputs } from "../inputs.js";
import { GPU_WORKLOADS } from "./workloads.js";

/** Of the answer's largest magnitude. The routes round in different places. */
const TOLERANCE = 1e-4;

/** The median time of a call, and what one call asks of the device. */
export type Measurement = Record<"ms" | "waits" | "errorChecks" | "bytesUploaded" | "bytesDownloaded", number>;

export function namedWorkloads(names: string[]): string[] {
  const known = Object.keys(GPU_WORKLOADS);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`unknown workload ${unknown}; choose from ${known.join(", ")}`);
  return names.length > 0 ? names : known;
}

function measure(name: string, folder: string, backend: string, rates: Rates = {}): Measurement {
  const script = [...process.execArgv, join(import.meta.dirname, "measure.ts"), name, folder, backend];
  const env = { ...process.env, TENSORFDA_NATIVE: "0" };
  return JSON.parse(execFileSync(process.execPath, [...script, JSON.stringify(rates)], { encoding: "utf8", env }));
}

/**
 * Makes a workload's inputs and times `simd` on them. `timeOn` times another backend with a stand-in device, and throws
 * unless it gives the same answer. For tuning, `keep` names a folder that keeps the inputs and the time of `simd`.
 */
export function withInputs<T>(
  name: string,
  keep: string | undefined,
  work: (simd: Measurement, timeOn: (backend: "webgpu" | "auto", rates: Rates) => Measurement) => T,
): T {
  console.error(`${name}…`);
  const folder = keep ? resolve(keep, name) : mkdtempSync(join(tmpdir(), "tensorfda-bench-"));
  const answerOf = (backend: string) => new Float32Array(readBuffer(join(folder, `${backend}.answer`)));
  mkdirSync(folder, { recursive: true });
  try {
    const kept = join(folder, "simd.json");
    if (!existsSync(kept)) {
      if (!existsSync(join(folder, "inputs.json"))) writeInputs(GPU_WORKLOADS[name], folder);
      writeFileSync(kept, JSON.stringify(measure(name, folder, "simd")));
    }
    return work(JSON.parse(readFileSync(kept, "utf8")), (backend, rates) => {
      const measurement = measure(name, folder, backend, rates);
      const difference = disagreement(answerOf(backend), answerOf("simd"));
      if (!(difference <= TOLERANCE)) throw new Error(`${name}: ${backend} differs from simd by ${difference}`);
      return measurement;
    });
  } finally {
    if (!keep) rmSync(folder, { recursive: true });
  }
}
