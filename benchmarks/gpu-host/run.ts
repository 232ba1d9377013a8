// The most that any GPU could gain: docs/gpu.md gives the method.
// npm run bench:gpu-host -- [NAME...] [--json] [--latency MS] [--keep FOLDER]
import { formatBytes } from "../../kernels/runtime/error.js";
import { parseArgs } from "node:util";
import { formatTable } from "../../src/core/text-table.js";
import { namedWorkloads, withInputs } from "./harness.js";
import { GPU_WORKLOADS } from "./workloads.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { json: { type: "boolean" }, latency: { type: "string", default: "0" }, keep: { type: "string" } },
});

const latencyMs = Number(flags.latency);
if (!(latencyMs >= 0)) throw new Error(`--latency takes milliseconds, got ${flags.latency}`);

const results = namedWorkloads(positionals).map((workload) =>
  withInputs(workload, flags.keep, (simd, timeOn) => {
    const { ms, ...counts } = timeOn("webgpu", { latencyMs });
    const { target } = GPU_WORKLOADS[workload];
    return { workload, ms, peer: "simd, WebAssembly alone", peerMs: simd.ms, ratio: simd.ms / ms, target, ...counts };
  }),
);

if (flags.json) console.log(JSON.stringify(results, null, 2));
else {
  const header = ["workload", "host ms", "simd ms", "ceiling", "target", "", "up", "down", "waits", "error checks"];
  const rows = results.map(({ workload, ms, peerMs, ratio, target, ...counts }) => {
    const verdict = latencyMs > 0 ? "" : ratio >= target ? "met" : "MISSED";
    const moved = [counts.bytesUploaded, counts.bytesDownloaded].map(formatBytes);
    return [workload, ms, peerMs, ratio, target, verdict, ...moved, counts.waits, counts.errorChecks];
  });
  console.log(
    `A stand-in device that computes in no time, with ${latencyMs} ms a wait. These are ceilings, not speeds.`,
  );
  console.log(formatTable(header, rows, 3));
}
