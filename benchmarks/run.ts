// npm run bench -- [NAME...] [--json] [--backend NAME]
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { formatTable } from "../src/core/text-table.js";
import { runPeers } from "./peers.js";
import { makeSample } from "./samples.js";
import { WORKLOADS } from "./workloads.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { json: { type: "boolean", default: false }, backend: { type: "string" } },
});

const samples = new Map<string, Float32Array>();

function writeInputs(name: string, folder: string): void {
  Object.entries(WORKLOADS[name].inputs).forEach(([input, spec], index) => {
    const key = JSON.stringify([spec, index]);
    if (!samples.has(key)) samples.set(key, makeSample(spec, index + 1));
    writeFileSync(join(folder, `${input}.f32`), samples.get(key) as Float32Array);
  });
}

function readAnswer(path: string): Float32Array {
  return new Float32Array(new Uint8Array(readFileSync(path)).buffer);
}

/** The largest difference, as a share of the largest magnitude. */
function disagreement(ours: Float32Array, theirs: Float32Array): number {
  if (ours.length !== theirs.length) return Infinity;
  let [gap, size] = [0, 0];
  for (let at = 0; at < ours.length; at++) {
    gap = Math.max(gap, Math.abs(ours[at] - theirs[at]));
    size = Math.max(size, Math.abs(theirs[at]));
  }
  return gap / size;
}

function measure(name: string, folder: string) {
  const { peers: program, peerWorkload = name, tolerance, target } = WORKLOADS[name];
  writeInputs(name, folder);
  const script = [join(import.meta.dirname, "ours.ts"), name, folder, flags.backend ?? ""];
  const ours = JSON.parse(execFileSync(process.execPath, [...process.execArgv, ...script], { encoding: "utf8" }));
  const answer = readAnswer(join(folder, "ours.answer"));
  const peers = runPeers(program, peerWorkload, folder).map(({ peer, ms, aside, answer: file }) => {
    const difference = disagreement(answer, readAnswer(join(folder, file)));
    if (!(difference <= tolerance))
      throw new Error(`${name}: our answer differs from that of ${peer} by ${difference}`);
    return { peer, peerMs: ms, ratio: ms / ours.ms, difference, aside };
  });
  const [fastest, ...others] = peers.sort((a, b) => Number(a.aside ?? 0) - Number(b.aside ?? 0) || a.peerMs - b.peerMs);
  const { peer, peerMs, ratio, difference } = fastest;
  return { workload: name, ...ours, peer, peerMs, ratio, target, difference, others };
}

function runAgainstPeers(): void {
  const unknown = positionals.find((name) => !Object.hasOwn(WORKLOADS, name));
  if (unknown) throw new Error(`unknown workload ${unknown}; choose from ${Object.keys(WORKLOADS).join(", ")}`);
  const results = (positionals.length > 0 ? positionals : Object.keys(WORKLOADS)).map((name) => {
    const folder = mkdtempSync(join(tmpdir(), "tensorfda-bench-"));
    try {
      console.error(`${name}…`);
      return measure(name, folder);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
  if (flags.json) return console.log(JSON.stringify(results, null, 2));
  const rows = results.flatMap((result) => [
    [
      ...[result.workload, result.ms, result.peerMs, result.ratio, result.target],
      ...[result.ratio >= result.target ? "met" : "MISSED", result.peakMiB, result.cores, result.peer],
    ],
    ...result.others.map((other) => ["", "", other.peerMs, other.ratio, "", "", "", "", other.peer]),
  ]);
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}, backend ${results[0].backend}`);
  console.log(formatTable(["workload", "ms", "peer ms", "ratio", "target", "", "peak MiB", "cores", "peer"], rows, 3));
}

if (flags.backend === "webgpu" || flags.backend === "webgl") {
  const { runGpuBenchmarks } = await import("./gpu/index.js");
  await runGpuBenchmarks(flags.backend, { names: positionals, json: flags.json });
} else {
  runAgainstPeers();
}
