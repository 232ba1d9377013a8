// Loads `tensorfda serve`, in a process of its own on loopback, from 64 connections; a tenth of the requests are malformed.
// Usage: npm run bench:load [-- SECONDS]. Fails on any wrong answer, or if the server's memory grows.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual, promisify } from "node:util";
import autocannon from "autocannon";
import { median } from "d3-array";
import { curves, fitKnn, simulate } from "tensorfda";
import { saveModel } from "tensorfda/io";

const SECONDS = Number(process.argv[2] ?? 60);
const CONNECTIONS = 64;
const [TRAINING, POINTS, K, QUERIES] = [10_000, 256, 5, 900];
/** The last third of the run may hold this much more memory than the middle third. */
const ALLOWED_GROWTH = 0.1;

interface Exchange {
  body: string;
  isRight(status: number, answer: Record<string, unknown>): boolean;
}

/** Writes the model, and gives requests with the answers that the library gives without a server. */
async function prepare(path: string): Promise<Exchange[]> {
  const draw = (count: number, seed: number) =>
    simulate(count, { grid: POINTS, covariance: "wiener", nugget: 0.0025, seed });
  const training = await draw(TRAINING, 1);
  const labels = (await training.toArray()).map(
    (row) => ["low", "middle", "high"][1 + Math.sign(Math.round(row[100]))],
  );
  const model = await fitKnn(training, labels, { k: K });
  await saveModel(model, { path });
  const rows = (await (await draw(QUERIES, 2)).toArray()).map((row) => row.map((value) => Number(value.toFixed(4))));
  const x = curves(rows, { grid: training.grid });
  const [predictions, probabilities] = [await model.predict(x), await model.probabilities(x)];
  return rows.flatMap((row, i) => {
    const expected = { predictions: [predictions[i]], classes: model.classes, probabilities: [probabilities[i]] };
    const good: Exchange = {
      body: JSON.stringify({ curves: [row] }),
      isRight: (status, answer) => status === 200 && isDeepStrictEqual(answer, expected),
    };
    return i % 9 === 8 ? [good, malformed(row, (i - 8) / 9)] : [good];
  });
}

/** The last kind passes every check of its form, and fails only inside a batch. */
function malformed(row: number[], index: number): Exchange {
  const bodies = [
    JSON.stringify({ curves: [row] }).slice(0, -40),
    JSON.stringify({ curves: [row.slice(1)] }),
    JSON.stringify({ curves: [["high", ...row.slice(1)]] }),
    JSON.stringify({ curve: row }),
    JSON.stringify({ curves: [row.map(() => null)] }),
  ];
  return { body: bodies[index % bodies.length], isRight: (status, answer) => status === 400 && "error" in answer };
}

async function residentMiB(pid: number): Promise<number> {
  return Number((await promisify(execFile)("ps", ["-o", "rss=", "-p", String(pid)])).stdout) / 1024;
}

async function load(url: string, pid: number, exchanges: Exchange[]): Promise<string[]> {
  const counts = { sent: 0, answered: 0, wrong: 0 };
  const samples: Promise<number>[] = [];
  const sampler = setInterval(() => samples.push(residentMiB(pid)), (1000 * SECONDS) / 60);
  const request = {
    method: "POST",
    path: "/predict",
    headers: { "content-type": "application/json" },
    setupRequest(defaults: object, context: { exchange: Exchange }) {
      context.exchange = exchanges[counts.sent++ % exchanges.length];
      return { ...defaults, body: context.exchange.body };
    },
    onResponse(status: number, body: string, context: { exchange: Exchange }) {
      counts.answered++;
      if (!context.exchange.isRight(status, JSON.parse(body))) counts.wrong++;
    },
  };
  const { latency, errors, duration, non2xx } = await autocannon({
    url,
    connections: CONNECTIONS,
    duration: SECONDS,
    requests: [request],
  });
  clearInterval(sampler);
  const memory = await Promise.all(samples);
  const third = (part: number): number =>
    median(memory.slice((part * memory.length) / 3, ((part + 1) * memory.length) / 3)) ?? NaN;

  console.log(
    `kNN, k = ${K}, on ${TRAINING} curves of ${POINTS} points; one curve a request, ${CONNECTIONS} connections`,
  );
  console.log(`${cpus().length} x ${cpus()[0].model}, shared with the client; Node ${process.versions.node}`);
  console.log(
    `requests    ${counts.answered} in ${duration} s: ${non2xx} refused, ${counts.wrong} answered wrongly, ${errors} lost`,
  );
  console.log(`throughput  ${Math.round(counts.answered / duration)} a second`);
  console.log(`latency     p50 ${latency.p50} ms, p99 ${latency.p99} ms`);
  console.log(
    `memory      ${[0, 1, 2].map((part) => Math.round(third(part))).join(", ")} MiB resident, the median of each third`,
  );
  return [
    ...(counts.answered === 0 || counts.wrong + errors > 0 ? ["not every request got the right answer"] : []),
    ...(third(2) <= (1 + ALLOWED_GROWTH) * third(1) ? [] : ["memory is not flat"]),
  ];
}

const folder = mkdtempSync(join(tmpdir(), "tensorfda-load-"));
const path = join(folder, "model.tfda");
const exchanges = await prepare(path);
const command = fileURLToPath(
  import.meta
    .resolve("tensorfda")
    .replace(/index\.js$/, "cli.js")
    .replace(/index\.ts$/, "cli/main.ts"),
);
const server = spawn(process.execPath, [...process.execArgv, command, "serve", path, "--port", "0", "--json"], {
  stdio: ["ignore", "pipe", "inherit"],
  env: { ...process.env, TENSORFDA_TOKEN: undefined },
  timeout: 1000 * (SECONDS + 120),
  killSignal: "SIGKILL",
});
const exited = once(server, "exit");
const failures: string[] = [];
try {
  for await (const line of createInterface(server.stdout)) {
    failures.push(...(await load(JSON.parse(line).url, server.pid as number, exchanges)));
    break;
  }
} finally {
  server.kill("SIGTERM");
  if ((await exited)[0] !== 0) failures.push("the server did not end cleanly");
  rmSync(folder, { recursive: true });
}
for (const failure of failures) console.error(`Failed: ${failure}`);
process.exitCode = failures.length > 0 ? 1 : 0;
