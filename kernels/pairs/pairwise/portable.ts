import {
  abs,
  add,
  divNoNan,
  equal,
  expandDims,
  log,
  max,
  maximum,
  minimum,
  mul,
  pow,
  scalar,
  sqrt,
  square,
  sub,
  sum,
  type Tensor,
  tensor1d,
  type Tensor2D,
  where,
  zerosLike,
} from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { PairwiseInput } from "./contract.js";
import { type Arithmetic, REDUCTIONS } from "../reductions.js";
import { download, upload } from "../../runtime/transfer.js";
import { itemsPerBlock, rowsOf, stock } from "../../runtime/portable.js";

const unlessZero = (a: Tensor, result: Tensor): Tensor => where(equal(a, 0), zerosLike(result), result);

const TENSORS: Arithmetic<Tensor> = {
  constant: (value) => scalar(value),
  add,
  subtract: sub,
  multiply: mul,
  divide: divNoNan,
  min: minimum,
  max: maximum,
  abs,
  square,
  sqrt,
  power: (a, exponent) => unlessZero(a, pow(a, exponent)),
  log: (a) => unlessZero(a, log(a)),
};

type Rows = [from: number, to: number];

function distanceBlock(input: PairwiseInput, xRows: Rows, yRows: Rows): Tensor {
  const { fold, term, finish } = REDUCTIONS[input.reduction];
  const terms = term(TENSORS, {
    x: expandDims(rowsOf(input.x, ...xRows), 1),
    y: rowsOf(input.y, ...yRows),
    level: input.levels ? tensor1d(input.levels) : scalar(0),
    exponent: scalar(input.exponent ?? 0),
  });
  const folded = fold === "sum" ? sum(terms, 2) : max(terms, 2);
  const totalsOf = (totals: Float32Array | undefined, [from, to]: Rows): Tensor =>
    tensor1d(totals?.slice(from, to) ?? new Float32Array(to - from));
  return (
    finish?.(TENSORS, folded, add(expandDims(totalsOf(input.xTotals, xRows), 1), totalsOf(input.yTotals, yRows))) ??
    folded
  );
}

export async function forEachDistance(
  context: KernelContext,
  input: PairwiseInput,
  visit: (i: number, j: number, distance: number) => void,
): Promise<void> {
  const [[nx, m], [ny]] = [input.x.shape, input.y.shape];
  const pairs = itemsPerBlock(context, m, 50 * m);
  const xStep = Math.min(nx, Math.max(Math.floor(pairs / ny), Math.floor(Math.sqrt(pairs))));
  const yStep = Math.floor(pairs / xStep);
  for (let i = 0; i < nx; i += xStep) {
    for (let j = 0; j < ny; j += yStep) {
      const [height, width] = [Math.min(xStep, nx - i), Math.min(yStep, ny - j)];
      const block = stock(context, () => distanceBlock(input, [i, i + height], [j, j + width]));
      const values = await download(context, block);
      values.forEach((distance, at) => visit(i + Math.floor(at / width), j + (at % width), distance));
      block.dispose();
      await context.checkpoint((i * ny + (j + width) * height) / (nx * ny));
    }
  }
}

export async function pairwisePortable(context: KernelContext, input: PairwiseInput): Promise<Tensor2D> {
  const [nx, ny] = [input.x.shape[0], input.y.shape[0]];
  const result = new Float32Array(nx * ny);
  await forEachDistance(context, input, (i, j, distance) => (result[i * ny + j] = distance));
  return upload(context, result, [nx, ny]);
}
