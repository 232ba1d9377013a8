import { alignPairs } from "../../generated/elastic.js";
import type { TopK } from "../../pairs/top-k.js";
import { type KernelContext, within } from "../../runtime/context.js";
import { HostMatrix } from "../../runtime/host-matrix.js";
import { allocateMatrix, arrayLike, instanceFor } from "../../runtime/precision.js";
import { toTensor } from "../../runtime/transfer.js";
import type { Block } from "../../runtime/wasm/heap.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import type { ElasticWarps, ElasticWarpsInput } from "./contract.js";
import { elasticSteps, TIE_PENALTY } from "./recurrences.js";

const STEP_SIZE = 52;
/** In scratch: rows of the recurrence and its tables, then the terms of every step for the widest vectors. */
const WORK_ROWS = 46;
const TERM_BYTES = 35 * 9 * 64;
/** Distances that a search holds at once. */
const PAIRS_AT_ONCE = 2 ** 18;

/** The layout that elastic.as.ts reads. */
function stepTable(length: number): Float64Array {
  const steps = elasticSteps(length);
  const table = new Float64Array(STEP_SIZE * steps.length);
  steps.forEach(({ across, along, roughness, nodes }, step) => {
    const numbers = nodes.flatMap(({ xAt, yAt, x0, x1, y0, y1 }) => [xAt, yAt, x0, x1, y0, y1]);
    table.set([across, along, roughness, nodes.length, ...numbers], STEP_SIZE * step);
  });
  return table;
}

type Sequences = Omit<ElasticWarpsInput, "pairs">;

interface Request {
  count: number;
  out: Block;
  pairs?: Int32Array;
  warps?: Block | HostMatrix;
  firstRow?: number;
  symmetric?: boolean;
}

function align(context: KernelContext, { x, y, recurrence }: Sequences, request: Request): Promise<void> {
  const { count, out, pairs, warps, firstRow = 0, symmetric = false } = request;
  const [[nx, m], [ny]] = [x.shape, y.shape];
  // An odd number of cache lines, with a margin on either side.
  const stride = 32 * Math.ceil(m / 32) + 80;
  const scratchBytes = arrayLike(x).BYTES_PER_ELEMENT * WORK_ROWS * stride + TERM_BYTES + m * stride;
  const { lambda, amplitudeWeight, phaseWeight } = recurrence;
  return runSimd(
    context,
    instanceFor(x, alignPairs),
    { items: count, cost: 400 * m * m, scratchBytes },
    {
      ...{ x, y, pairs, steps: stepTable(m), out, warps, count, firstRow, nx, ny, m, stride, symmetric },
      ...{ lambda, tiePenalty: TIE_PENALTY, amplitudeWeight, phaseWeight },
    },
  );
}

/** Some rows of `x` against all of `y`: into the best lists, or all rows into a matrix. */
export async function elasticRows(
  context: KernelContext,
  input: Sequences,
  { firstRow, nx, out, best }: { firstRow: number; nx: number; out?: Block; best?: TopK },
): Promise<void> {
  const ny = input.y.shape[0];
  if (out) return align(context, input, { count: nx * ny, out, symmetric: input.x === input.y });
  const step = Math.min(nx, Math.ceil(PAIRS_AT_ONCE / ny));
  const block = allocate(context, 4 * step * ny);
  for (let top = 0; top < nx; top += step) {
    const rows = Math.min(step, nx - top);
    const part = within(context, top / nx, (top + rows) / nx);
    await align(part, input, { count: rows * ny, out: block, firstRow: firstRow + top });
    const distances = block.float32().subarray(0, rows * ny);
    distances.forEach((distance, at) => best?.offer(firstRow + top + Math.floor(at / ny), at % ny, distance));
  }
  block.dispose();
}

export async function elasticListed(
  context: KernelContext,
  input: ElasticWarpsInput,
  warps?: Request["warps"],
): Promise<Float64Array> {
  const { x, pairs } = input;
  const Values = arrayLike(x);
  const out = allocate(context, (Values.BYTES_PER_ELEMENT * pairs.length) / 2);
  await align(context, input, { count: pairs.length / 2, out, pairs, warps });
  return new Float64Array(out.detach<Float32Array | Float64Array>(Values));
}

export async function elasticWarpsSimd(context: KernelContext, input: ElasticWarpsInput): Promise<ElasticWarps> {
  const { x, pairs } = input;
  const shape: [number, number] = [pairs.length / 2, x.shape[1]];
  const out = x instanceof HostMatrix ? allocateMatrix(context, shape) : allocate(context, 4 * shape[0] * shape[1]);
  const distances = await elasticListed(context, input, out);
  return { distances, warps: out instanceof HostMatrix ? out : toTensor(context, out, shape) };
}
