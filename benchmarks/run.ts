// npm run bench -- [NAME...] [--json] [--backend NAME] [--no-wasm] [--keep FOLDER]
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { formatTable } from "../src/core/text-table.js";
import { disagreement, readBuffer, writeInputs } from "./inputs.js";
import { type PeerResult, runPeers } from "./peers/index.js";
import { WORKLOADS } from "./workloads/index.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    json: { type: "boolean" },
    backend: { type: "string" },
    /** Leaves out the second timing, without native vectors. */
    "no-wasm": { type: "boolean" },
    /** For tuning: keeps inputs and the peers' results there, and uses them again. */
    keep: { type: "string" },
  },
});

/** Fastest first. */
function timePeers(name: string, folder: string): PeerResult[] {
  const kept = join(folder, "peers.json");
  if (!existsSync(kept)) {
    writeInputs(WORKLOADS[name], folder);
    const peers = WORKLOADS[name].peers.flatMap((script) => runPeers(script, name, folder));
    writeFileSync(kept, JSON.stringify(peers.sort((a, b) => a.ms - b.ms)));
  }
  return JSON.parse(readFileSync(kept, "utf8"));
}

/** Throws unless our answer agrees with every peer's. */
function timeOurs(name: string, folder: string, peers: PeerResult[], env = process.env) {
  const script = [...process.execArgv, join(import.meta.dirname, "ours.ts"), name, folder, flags.backend ?? ""];
  const report = JSON.parse(execFileSync(process.execPath, script, { encoding: "utf8", env }));
  const answerIn = (file: string): Float32Array => new Float32Array(readBuffer(join(folder, file)));
  for (const { peer, answer } of peers) {
    const difference = disagreement(answerIn("ours.answer"), answerIn(answer));
    if (!(difference <= WORKLOADS[name].tolerance)) {
      throw new Error(`${name}: our answer differs from that of ${peer} by ${difference}`);
    }
  }
  return { ...report, ratio: peers[0].ms / report.ms };
}

function measure(name: string) {
  console.error(`${name}…`);
  const folder = flags.keep ? resolve(flags.keep, name) : mkdtempSync(join(tmpdir(), "tensorfda-bench-"));
  mkdirSync(folder, { recursive: true });
  try {
    const peers = timePeers(name, folder);
    const ours = timeOurs(name, folder, peers);
    const wasm = flags["no-wasm"] ? {} : timeOurs(name, folder, peers, { ...process.env, TENSORFDA_NATIVE: "0" });
    const [fastest, ...others] = peers.map(({ peer, ms }) => ({ peer, peerMs: ms }));
    const { target } = WORKLOADS[name];
    return { workload: name, ...ours, ...fastest, target, wasmMs: wasm.ms, wasmRatio: wasm.ratio, others };
  } finally {
    if (!flags.keep) rmSync(folder, { recursive: true });
  }
}

function runAgainstPeers(): void {
  const unknown = positionals.find((name) => !Object.hasOwn(WORKLOADS, name));
  if (unknown) throw new Error(`unknown workload ${unknown}; choose from ${Object.keys(WORKLOADS).join(", ")}`);
  const results = (positionals.length > 0 ? positionals : Object.keys(WORKLOADS)).map(measure);
  if (flags.json) return console.log(JSON.stringify(results, null, 2));
  const header = ["workload", "ms", "ratio", "target", "", "wasm ms", "wasm ratio", "peak MiB", "peer ms", "peer"];
  const rows = results.flatMap(({ workload, ms, ratio, target, wasmMs = "", wasmRatio = "", peakMiB, ...peers }) => {
    const ours = [workload, ms, ratio, target, ratio >= target ? "met" : "MISSED", wasmMs, wasmRatio, peakMiB];
    return [peers, ...peers.others].map(({ peerMs, peer }, i) => [
      ...ours.map((cell) => (i ? "" : cell)),
      peerMs,
      peer,
    ]);
  });
  const { name, reason } = results[0].backend;
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}, ${name} (${reason})`);
  console.log(formatTable(header, rows, 3));
}

if (flags.backend === "webgpu" || flags.backend === "webgl") {
  const { runGpuBenchmarks } = await import("./gpu/index.js");
  await runGpuBenchmarks(flags.backend, { names: positionals, json: flags.json ?? false });
} else {
  runAgainstPeers();
}
