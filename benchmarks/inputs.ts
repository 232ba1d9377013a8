// A workload's inputs as files, so that every program gets the same numbers.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gridOf, makeSample } from "./samples.js";
import type { Sample, Workload } from "./workloads/workload.js";

export function writeInputs({ inputs }: Pick<Workload, "inputs">, folder: string): void {
  const shapes = Object.entries(inputs).map(([name, spec], index) => {
    const values = makeSample(spec, index + 1);
    writeFileSync(join(folder, `${name}.bin`), values);
    return [name, { points: gridOf(spec).length, bytes: values.BYTES_PER_ELEMENT }];
  });
  writeFileSync(join(folder, "inputs.json"), JSON.stringify(Object.fromEntries(shapes)));
}

export function readInputs({ inputs }: Pick<Workload, "inputs">, folder: string): Record<string, Sample> {
  const samples = Object.entries(inputs).map(([name, spec]) => {
    const values = new (spec.float64 ? Float64Array : Float32Array)(readBuffer(join(folder, `${name}.bin`)));
    return [name, { values, grid: gridOf(spec) }];
  });
  return Object.fromEntries(samples);
}

export function readBuffer(path: string): ArrayBuffer {
  const { buffer, byteOffset, length } = readFileSync(path);
  return length === buffer.byteLength ? buffer : buffer.slice(byteOffset, byteOffset + length);
}

/** The largest difference, as a share of the largest magnitude. */
export function disagreement(ours: Float32Array, theirs: Float32Array): number {
  if (ours.length !== theirs.length) return Infinity;
  let [gap, size] = [0, 0];
  for (let at = 0; at < ours.length; at++) {
    gap = Math.max(gap, Math.abs(ours[at] - theirs[at]));
    size = Math.max(size, Math.abs(theirs[at]));
  }
  return gap / size;
}
