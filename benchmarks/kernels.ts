// Each SIMD kernel's share of this machine's measured peak, in arithmetic or, where memory is the limit, in traffic.
import { affine } from "../kernels/map/affine/index.js";
import { banded } from "../kernels/product/banded/index.js";
import { gram } from "../kernels/product/gram/index.js";
import { matmul } from "../kernels/product/matmul/index.js";
import { nearest } from "../kernels/pairs/nearest/index.js";
import { pairwise } from "../kernels/pairs/pairwise/index.js";
import { takeRows } from "../kernels/map/take-rows/index.js";
import { uploadRows } from "../kernels/runtime/transfer.js";
import { warp } from "../kernels/align/warp/index.js";
import { runJob } from "../src/core/job.js";
import { useBackend } from "../src/core/backends/select.js";
import { formatTable } from "../src/core/text-table.js";
import { measurePeak } from "./peak.js";
import { makeSample, POINTS as M } from "./samples.js";
import { time } from "./timing.js";

const peak = await measurePeak();
await useBackend("simd");
await runJob("bench", undefined, [], async (job) => {
  const noise = (n: number, m: number, seed: number) => {
    const values = makeSample({ n: Math.ceil((n * m) / M), kind: "noise" }, seed);
    return uploadRows(job, [n, m], (target, from, to) => target.set(values.subarray(from * m, to * m), from * m));
  };
  const [x, y, tall, short] = [
    await noise(2000, M, 1),
    await noise(2000, M, 2),
    await noise(1e5, M, 3),
    await noise(300, 128, 4),
  ];
  const perSecond = async (amount: number, run: () => Promise<unknown>): Promise<number> =>
    amount / (await time(() => job.scope(run))).ms / 1e6;

  const pairs = 2000 * 2000 * M;
  const arithmetic: [string, number, () => Promise<unknown>][] = [
    ["product", 2 * pairs, () => matmul(job, { a: x, b: y, transposeB: true })],
    ["Gram matrix, lower half", 1e5 * M * (M + 1), () => gram(job, { x: tall })],
    ["pairwise, Euclidean", 2 * pairs, () => pairwise(job, { x, y, reduction: "euclidean" })],
    ["pairwise, Manhattan", 3 * pairs, () => pairwise(job, { x, y, reduction: "manhattan" })],
    ["neighbour scan, 16-bit", 2 * 2000 * 1e5 * M, () => nearest(job, { x, y: tall, reduction: "euclidean", k: 5 })],
    ["warping", 5 * (300 * 128) ** 2, () => warp(job, { x: short, y: short, recurrence: { kind: "dtw", window: 1 } })],
  ];
  const window = (width: number) => ({
    width,
    starts: Int32Array.from({ length: M }, (_, j) => Math.max(0, Math.min(M - width, j - (width >> 1)))),
    weights: new Float64Array(M * width).fill(1 / width),
  });
  const streaming: [string, () => Promise<unknown>][] = [
    ["banded, width 3", () => banded(job, { x: tall, operator: window(3) })],
    ["banded, width 15", () => banded(job, { x: tall, operator: window(15) })],
    ["affine", () => affine(job, { x: tall })],
  ];

  const rows: [string, number, string, string][] = [["peak: multiply and add on registers", peak, "GFLOP/s", ""]];
  const share = (rate: number, of: number): string => `${Math.round((100 * rate) / of)}%`;
  for (const [name, operations, run] of arithmetic) {
    const rate = await perSecond(operations, run);
    rows.push([name, rate, "GFLOP/s", share(rate, peak)]);
  }
  const bytes = 8 * tall.size;
  const inOrder = Int32Array.from({ length: 1e5 }, (_, row) => row);
  const copy = await perSecond(bytes, () => takeRows(job, { x: tall, rows: inOrder }));
  rows.push(["peak: a plain copy", copy, "GB/s", ""]);
  for (const [name, run] of streaming) {
    const rate = await perSecond(bytes, run);
    rows.push([name, rate, "GB/s", share(rate, copy)]);
  }
  console.log(formatTable(["kernel", "rate", "unit", "of peak"], rows, 3));
});
