// The most that any GPU could gain: docs/gpu.md gives the method, and --markdown prints its table.
// npm run bench:gpu-host -- [NAME...] [--json | --markdown] [--latency MS] [--keep FOLDER]
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { formatBytes } from "../../kernels/runtime/error.js";
import { formatTable } from "../../src/core/text-table.js";
import { compare, namedWorkloads } from "./harness.js";
import { GPU_WORKLOADS } from "./workloads.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    json: { type: "boolean" },
    markdown: { type: "boolean" },
    latency: { type: "string", default: "0" },
    keep: { type: "string" },
  },
});

const latencyMs = Number(flags.latency);
if (!(latencyMs >= 0 && latencyMs < Infinity)) throw new Error(`--latency takes milliseconds, got ${flags.latency}`);

const results = namedWorkloads(positionals).map((workload) => {
  const { simd, host } = compare(workload, latencyMs, flags.keep);
  const { ms, ...counts } = host;
  const { target } = GPU_WORKLOADS[workload];
  return { workload, ms, peer: "simd, WebAssembly alone", peerMs: simd.ms, ratio: simd.ms / ms, target, ...counts };
});

const round = (value: number) => Number(value.toPrecision(value < 100 ? 2 : 3));
const moved = ({ bytesUploaded, bytesDownloaded }) => [bytesUploaded, bytesDownloaded].map(formatBytes);

if (flags.json) console.log(JSON.stringify(results, null, 2));
else if (flags.markdown) {
  const header = ["Workload", "Work", "Host, ms", "WebAssembly, ms", "Ceiling", "Sent", "Read", "Waits"];
  const rows = results.map(({ workload, ms, peerMs, ratio, ...counts }) => {
    const times = [ms, peerMs, ratio].map(round);
    return [`\`${workload}\``, GPU_WORKLOADS[workload].work, ...times, ...moved(counts), counts.waits];
  });
  for (const cells of [header, header.map(() => "---"), ...rows]) console.log(`| ${cells.join(" | ")} |`);
  console.log(
    `\nMeasured on ${availableParallelism()} cores (${cpus()[0].model.trim()}), with Node ${process.versions.node}.`,
  );
} else {
  const header = ["workload", "host ms", "simd ms", "ceiling", "target", "", "sent", "read", "waits", "error checks"];
  const rows = results.map(({ workload, ms, peerMs, ratio, target, ...counts }) => {
    const verdict = latencyMs > 0 ? "" : ratio >= target ? "met" : "MISSED";
    return [workload, ms, peerMs, ratio, target, verdict, ...moved(counts), counts.waits, counts.errorChecks];
  });
  console.log(
    `A stand-in device that computes in no time, with ${latencyMs} ms a wait. These are ceilings, not speeds.`,
  );
  console.log(formatTable(header, rows, 3));
}
