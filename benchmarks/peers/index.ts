import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

export interface PeerResult {
  peer: string;
  ms: number;
  /** The file, in the workload's folder, with its answer as float32. */
  answer: string;
}

/** Older OpenBLAS builds do not recognise newer processors, and would fall back to a narrow kernel. */
function peerEnvironment(): NodeJS.ProcessEnv {
  const flags = existsSync("/proc/cpuinfo") ? readFileSync("/proc/cpuinfo", "utf8") : "";
  const widest = /\bavx512f\b/.test(flags) ? "SkylakeX" : /\bavx2\b/.test(flags) ? "Haswell" : undefined;
  return { ...process.env, OPENBLAS_L2_SIZE: undefined, OPENBLAS_CORETYPE: widest };
}

export function runPeers(script: string, name: string, folder: string): PeerResult[] {
  const python = process.env.PYTHON ?? (existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3");
  const options = { cwd: import.meta.dirname, env: peerEnvironment(), encoding: "utf8" } as const;
  const command = script.endsWith(".py") ? python : "Rscript";
  const { status, stdout, stderr, error } = spawnSync(command, [script, name, folder], options);
  if (status !== 0) {
    throw new Error(`${script} did not run; docs/benchmarks.md lists what it needs\n${error?.message ?? stderr}`);
  }
  return JSON.parse(stdout);
}
