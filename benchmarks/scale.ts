// Start-up time, bounded memory on a long stream, and growth with size. Each measurement runs in a process of its own.
import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import { curves, fitFpca, fitKnn } from "tensorfda";
import { evenGrid, gridOf, makeSample, POINTS, type Values } from "./samples.js";
import { median, peakMiB, time } from "./timing.js";
import { WORKLOADS } from "./workloads/index.js";

const grid = evenGrid(POINTS);
const BATCH = 10_000;

const FIRST_PREDICTION = `
import { curves, fitKnn } from "tensorfda";
const sample = () => curves(Array.from({ length: 250 }, () => Array.from({ length: 150 }, Math.random)));
await (await fitKnn(sample(), Array.from({ length: 250 }, (_, row) => row % 5), { k: 3 })).predict(sample());
console.log(performance.now());`;

/** What start-up is held to. */
const TENSORFLOW_ALONE = `
import "@tensorflow/tfjs-core";
import "@tensorflow/tfjs-backend-cpu";
console.log(performance.now());`;

const node = (...args: string[]): string => execFileSync(process.execPath, args, { encoding: "utf8" }).trim();

/** Tenfold inputs are sums of two shifted copies, which is much quicker than drawing them and repeats no curve. */
function tenfold(sample: Values): Values {
  const larger = new (sample instanceof Float64Array ? Float64Array : Float32Array)(10 * sample.length);
  for (let at = 0; at < larger.length; at++) {
    const shift = POINTS * (1 + 7 * Math.floor(at / sample.length));
    larger[at] = (sample[at % sample.length] + sample[(at + shift) % sample.length]) * Math.SQRT1_2;
  }
  return larger;
}

async function growth(name: string): Promise<string> {
  const { inputs, prepare } = WORKLOADS[name];
  const small = Object.fromEntries(
    Object.entries(inputs).map(([input, spec], i) => [input, { values: makeSample(spec, i + 1), grid: gridOf(spec) }]),
  );
  const times: number[] = [];
  for (const x of [small.x, { ...small.x, values: tenfold(small.x.values) }]) {
    times.push((await time(await prepare({ ...small, x }, tmpdir()), { runs: 3 })).ms);
  }
  const [n, ratio] = [inputs.x.n, (times[1] / times[0]).toFixed(1)];
  return `${name}: ${n} curves ${Math.round(times[0])} ms, ${10 * n} curves ${Math.round(times[1])} ms (${ratio} times), peak ${peakMiB()} MiB`;
}

const MEASUREMENTS: Record<string, () => Promise<string>> = {
  async "start-up"() {
    const timeOf = (program: string): number => Number(node("--input-type=module", "--eval", program));
    const runs = Array.from({ length: 9 }, () => [FIRST_PREDICTION, TENSORFLOW_ALONE].map(timeOf));
    const [ours, theirs] = [0, 1].map((side) => Math.round(median(runs.map((run) => run[side]))));
    const ratio = (ours / theirs).toFixed(2);
    return `process start to first prediction, 250 curves: ${ours} ms, ${ratio} times the ${theirs} ms of importing TensorFlow.js`;
  },
  /** The batches are never disposed, as in a careless user's program. */
  async stream() {
    const pool = makeSample({ n: 2 * BATCH }, 1);
    async function* batches() {
      for (let batch = 0; batch < 500; batch++) {
        yield curves(pool.subarray(20 * batch * POINTS, (20 * batch + BATCH) * POINTS), { grid });
      }
    }
    const { ms, answer } = await time(() => fitFpca(batches(), { components: 10 }), { runs: 1, warmUpMs: 0 });
    return `FPCA of a stream of ${500 * BATCH} curves: ${(ms / 1000).toFixed(1)} s, peak ${peakMiB()} MiB, first eigenvalue ${answer.eigenvalues[0].toFixed(3)}`;
  },
  async abort() {
    const x = curves(makeSample({ n: 20_000, kind: "noise" }, 1), { grid });
    const knn = await fitKnn(x, Array(x.length).fill(0), { metric: "dtw" });
    const delays: number[] = [];
    for (let wait = 200; wait < 1000; wait += 83) {
      const start = performance.now();
      await knn
        .predict(x, { signal: AbortSignal.timeout(wait) })
        .catch(() => delays.push(performance.now() - start - wait));
    }
    return `a warping search stops within ${Math.round(Math.max(...delays))} ms of its signal (${delays.length} aborts)`;
  },
  /** What any large result pays: arrays beyond 32 MiB are not recycled by the allocator. */
  async "fresh-memory"() {
    const { ms } = await time(async () => new Uint8Array(100e6).fill(1).length);
    return `filling a new array of 100 MB: ${Math.round(ms)} ms`;
  },
  ...Object.fromEntries(["knn", "calculus", "fpca", "lowess", "spline"].map((name) => [name, () => growth(name)])),
};

const [only] = process.argv.slice(2);
if (only) console.log(await MEASUREMENTS[only]());
else for (const name of Object.keys(MEASUREMENTS)) console.log(node(...process.execArgv, import.meta.filename, name));
