// Times one workload in a process of its own, so that its peak memory is its own: ours.ts NAME FOLDER [BACKEND]
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type BackendName, currentBackend, useBackend } from "tensorfda";
import { readInputs } from "./inputs.js";
import { peakMiB, time } from "./timing.js";
import { WORKLOADS } from "./workloads/index.js";

const [name, folder, backend] = process.argv.slice(2);
if (backend) await useBackend(backend as BackendName);
const workload = WORKLOADS[name];
const { ms, cores, answer } = await time(await workload.prepare(readInputs(workload, folder), folder));
const report = { ms: ms / (workload.calls ?? 1), cores, peakMiB: peakMiB(), backend: await currentBackend() };
writeFileSync(join(folder, "ours.answer"), new Float32Array(answer));
console.log(JSON.stringify(report));
