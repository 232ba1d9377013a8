// What a part costs beside its work, and what a second worker gains. It needs redis-server.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { median, range } from "d3-array";
import { fitKnn, simulate, table } from "tensorfda";
import { saveModel, writeCsv } from "tensorfda/io";
import { runBatch } from "tensorfda/jobs";
import { launch, startRedis } from "../test/support/redis.js";

const root = mkdtempSync(join(tmpdir(), "tensorfda-batch-"));
const redis = await startRedis("benchmark");
const workers: ReturnType<typeof launch>[] = [];

async function addWorker(): Promise<void> {
  const args = ["worker", "--redis", redis.url, "--root", root, "--threads", "1"];
  const worker = launch(process.execPath, [resolve("dist/node/cli.js"), ...args]);
  workers.push(worker);
  await worker.saw(/Listening/);
}

/** The median of three runs, after one that warms up. */
async function seconds(run: () => Promise<unknown>): Promise<number> {
  const times = [];
  for (let turn = 0; turn < 4; turn++) {
    const start = performance.now();
    await run();
    times.push((performance.now() - start) / 1000);
  }
  return median(times.slice(1)) as number;
}

try {
  const draw = (n: number, seed: number) => simulate(n, { grid: 128, covariance: "wiener", seed });
  const tiny = range(500).map((at) => join(root, `tiny-${at}.csv`));
  for (const path of tiny) writeFileSync(path, "x_1,x_2\n1,2\n3,5\n");
  const long = range(8).map((at) => join(root, `long-${at}.csv`));
  for (const [at, path] of long.entries()) await writeCsv(table({ x: await draw(3000, at) }), path);
  const [model, out] = [join(root, "model.tfda"), join(root, "out")];
  await saveModel(
    await fitKnn(
      await draw(3000, 99),
      range(3000).map((row) => row % 3),
      { metric: "dtw" },
    ),
    { path: model },
  );

  const overhead = async (url?: string) =>
    ((1000 * (await seconds(() => runBatch("fpca", tiny, { root, redis: url })))) / tiny.length).toFixed(1);
  const predict = () => seconds(() => runBatch("predict", long, { root, model, out, redis: redis.url }));
  await addWorker();
  console.log(
    `A part with next to no work: ${await overhead()} ms in one process, ${await overhead(redis.url)} ms on a worker`,
  );
  const one = await predict();
  await addWorker();
  const two = await predict();
  console.log(
    `${long.length} parts of ${(one / long.length).toFixed(1)} s: ${one.toFixed(1)} s on one worker, ${two.toFixed(1)} s on two`,
  );
  console.log(`The second one-thread worker gains ${(one / two).toFixed(2)} times; the target is 1.7`);
} finally {
  await Promise.all(workers.map(({ kill }) => kill()));
  await redis.stop();
  rmSync(root, { recursive: true });
}
