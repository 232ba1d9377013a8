import {
  abs,
  add,
  concat,
  conv1d,
  expandDims,
  matMul,
  mul,
  neg,
  relu,
  reshape,
  slice,
  sqrt,
  square,
  sub,
  sum,
  type Tensor,
  type Tensor2D,
  type Tensor3D,
  tensor3d,
  tidy,
  topk,
  transpose,
} from "@tensorflow/tfjs-core";
import { banded } from "../../kernels/product/banded/index.js";
import type { KernelContext } from "../../kernels/runtime/context.js";
import { gram } from "../../kernels/product/gram/index.js";
import { matmul } from "../../kernels/product/matmul/index.js";
import { nearest } from "../../kernels/pairs/nearest/index.js";
import { pairwise } from "../../kernels/pairs/pairwise/index.js";
import { download } from "../../kernels/runtime/transfer.js";
import { warp } from "../../kernels/align/warp/index.js";
import { TILE } from "../../kernels/product/tiles/webgpu.js";
import { POINTS } from "../samples.js";

export type GpuBackend = "webgpu" | "webgl";

interface GpuWorkload {
  /** The rows of each input, on a real GPU and on a software one. */
  rows: { hardware: number[]; emulated: number[] };
  halved?: boolean;
  only?: GpuBackend;
  ours(context: KernelContext, x: Tensor2D, y: Tensor2D): Promise<ArrayLike<number>>;
  /** The usual way to the same numbers with stock operations, where there is one. */
  stock?(x: Tensor2D, y: Tensor2D): Tensor;
  /** Operations for each byte that the main loop loads from device memory, by its design and ignoring caches. */
  intensity(backend: GpuBackend): number;
}

const K = 5;
const WINDOW = 15;
/** The most values in one intermediate of the stock operations, so that it fits on any device. */
const STOCK_VALUES = 2 ** 24;

/** At each depth, a tile loads one float of each vector on its two sides. */
const tiled = (operations: number) => (backend: GpuBackend) => (operations * (backend === "webgpu" ? TILE : 4)) / 8;

function inRowBlocks(x: Tensor2D, valuesPerRow: number, make: (rows: Tensor2D) => Tensor): Tensor {
  const [n] = x.shape;
  const step = Math.max(1, Math.floor(STOCK_VALUES / valuesPerRow));
  const block = (at: number) => tidy(() => make(slice(x, [at * step, 0], [Math.min(step, n - at * step), -1])));
  return concat(Array.from({ length: Math.ceil(n / step) }, (_, at) => block(at)));
}

/** By way of a matrix product, which is faster than differences and loses the digits of close curves. */
function squaredDistancesTo(y: Tensor2D): (x: Tensor2D) => Tensor {
  const yNorms = transpose(sum(square(y), 1, true));
  return (x) => relu(add(add(sum(square(x), 1, true), yNorms), mul(matMul(x, y, false, true), -2)));
}

const taps = Float32Array.from({ length: WINDOW }, (_, k) => Math.cos(k) / WINDOW);
const starts = Int32Array.from({ length: POINTS - WINDOW + 1 }, (_, j) => j);
const operator = {
  width: WINDOW,
  starts,
  weights: new Float64Array(starts.length * WINDOW).map((_, at) => taps[at % WINDOW]),
};

export const GPU_WORKLOADS: Record<string, GpuWorkload> = {
  product: {
    rows: { hardware: [4096, 4096], emulated: [256, 256] },
    ours: async (context, a, b) => download(context, await matmul(context, { a, b, transposeB: true })),
    stock: (x, y) => matMul(x, y, false, true),
    intensity: tiled(2),
  },
  gram: {
    rows: { hardware: [50_000], emulated: [400] },
    ours: async (context, x) => (await gram(context, { x })).products,
    stock: (x) => matMul(x, x, true),
    intensity: tiled(2),
  },
  filter: {
    rows: { hardware: [50_000], emulated: [1000] },
    ours: async (context, x) => download(context, await banded(context, { x, operator })),
    stock: (x) => conv1d(reshape(x, [-1, POINTS, 1]) as Tensor3D, tensor3d(taps, [WINDOW, 1, 1]), 1, "valid"),
    intensity: () => 2 / 8,
  },
  "l2-matrix": {
    rows: { hardware: [4000, 4000], emulated: [256, 256] },
    ours: async (context, x, y) => download(context, await pairwise(context, { x, y, reduction: "euclidean" })),
    stock: (x, y) => sqrt(squaredDistancesTo(y)(x)),
    intensity: tiled(3),
  },
  "l1-matrix": {
    rows: { hardware: [2000, 2000], emulated: [128, 128] },
    ours: async (context, x, y) => download(context, await pairwise(context, { x, y, reduction: "manhattan" })),
    stock: (x, y) => inRowBlocks(x, y.size, (rows) => sum(abs(sub(expandDims(rows, 1), y)), 2)),
    intensity: tiled(3),
  },
  knn: {
    rows: { hardware: [5000, 50_000], emulated: [64, 1024] },
    ours: async (context, x, y) => (await nearest(context, { x, y, k: K, reduction: "euclidean" })).distances,
    stock(x, y) {
      const squares = squaredDistancesTo(y);
      return inRowBlocks(x, y.shape[0], (rows) => sqrt(neg(topk(neg(squares(rows)), K).values)));
    },
    intensity: tiled(3),
  },
  "dtw-matrix": {
    rows: { hardware: [300, 300], emulated: [16, 16] },
    halved: true,
    only: "webgpu",
    ours: async (context, x, y) =>
      download(context, await warp(context, { x, y, recurrence: { kind: "dtw", window: 1 } })),
    // Four cells of five operations each, for one value of y and one cell of the row above.
    intensity: () => 20 / 8,
  },
};
