// Times reading and nesting a long CSV file of 1 million and of 10 million rows, under Node's default heap.
// Usage: npm run bench:nest -- [--shuffled]
import { execFileSync } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { formatTable } from "../src/core/text-table.js";
import { readTable } from "../src/io/read.js";

const SIZES = [1e6, 1e7];
const POINTS = 100;
const MOST_RATIO = 12;
/** A prime that divides no size, so that stepping by it visits every row once. */
const STRIDE = 7_368_787;

interface Timing {
  seconds: number;
  cpuSeconds: number;
  peakMiB: number;
}

const valueAt = (curve: number, point: number): string => (100 * Math.sin(curve + point / 10)).toFixed(4);

function* longFile(rows: number, shuffled: boolean): Generator<string> {
  let piece = "subject,time,value\n";
  for (let k = 0; k < rows; k++) {
    const row = shuffled ? (k * STRIDE) % rows : k;
    const [curve, point] = [Math.floor(row / POINTS), row % POINTS];
    piece += `s${curve},${point / 4},${valueAt(curve, point)}\n`;
    if (piece.length < 2 ** 20) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

async function measure(path: string, rows: number): Promise<Timing> {
  const [start, cpuStart] = [performance.now(), process.cpuUsage()];
  const nested = await readTable(path, { id: "subject", arg: "time", value: "value" });
  const [seconds, { user, system }] = [(performance.now() - start) / 1000, process.cpuUsage(cpuStart)];
  const peakMiB = process.resourceUsage().maxRSS / 1024;
  const last = nested.curves().take([nested.length - 1]);
  const [values] = await last.toArray();
  const curve = Number(String(last.ids[0]).slice(1));
  const correct = values.length === POINTS && values.every((value, point) => value === Number(valueAt(curve, point)));
  if (nested.length !== rows / POINTS || !correct) throw new Error("the nested table is not what was written");
  return { seconds, cpuSeconds: (user + system) / 1e6, peakMiB };
}

/** Each size gets a process of its own, so that neither inherits the other's heap or compiled code. */
async function compare(shuffled: boolean): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "tensorfda-nest-"));
  const timings: Timing[] = [];
  try {
    for (const rows of SIZES) {
      const path = join(folder, "long.csv");
      await writeFile(path, longFile(rows, shuffled));
      const command = [...process.execArgv, fileURLToPath(import.meta.url), "--file", path, "--rows", String(rows)];
      timings.push(JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8" })) as Timing);
    }
  } finally {
    await rm(folder, { recursive: true });
  }
  const lines = timings.map(({ seconds, cpuSeconds, peakMiB }, k) => [
    SIZES[k],
    seconds,
    cpuSeconds,
    Math.round(peakMiB),
  ]);
  console.log(`${cpus()[0].model}, Node ${process.version}, rows ${shuffled ? "shuffled" : "in order"}`);
  console.log(formatTable(["rows", "seconds", "CPU seconds", "peak MiB"], lines, 3));
  const [ratio, cpuRatio] = (["seconds", "cpuSeconds"] as const).map((key) => timings[1][key] / timings[0][key]);
  console.log(`Ratio: ${ratio.toFixed(1)} (CPU: ${cpuRatio.toFixed(1)}); at most ${MOST_RATIO} passes.`);
  if (ratio > MOST_RATIO) process.exitCode = 1;
}

const { values: flags } = parseArgs({
  options: { shuffled: { type: "boolean" }, file: { type: "string" }, rows: { type: "string" } },
});
if (flags.file) console.log(JSON.stringify(await measure(flags.file, Number(flags.rows))));
else await compare(flags.shuffled ?? false);
