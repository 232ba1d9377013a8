import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { type DeviceArray, type Element, WORDS } from "../../runtime/gpu/device.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { entriesOf, type Panel, ranges } from "../../product/tiles/panels.js";
import { allPairs, BLOCK_ARRAYS, nearestPairs, type Pairs } from "../../pairs/gpu.js";
import { bandTable, pairCost, type Recurrence } from "./recurrences.js";
import type { Nearest } from "../../pairs/top-k.js";
import type { WarpInput, WarpNearestInput } from "./contract.js";
import { scannedLists } from "../../pairs/best-lists/webgpu.js";
import {
  DTW_SHADER,
  ELASTIC_LANES,
  ELASTIC_ROWS,
  ELASTIC_SHADER,
  elasticTables,
  PATH_SHADER,
  TRANSPOSE_SHADER,
} from "./shader.js";

/** A dispatch is planned as if it had at least this many threads, since fewer finish no sooner. */
const MIN_THREADS = 2 ** 12;
const MAX_THREADS = 2 ** 16;

interface Program {
  source: string;
  /** The working memory of one pair. */
  element: Element;
  length: number;
  /** The rows of a pair's table that the shader takes together. */
  strip: number;
  lanes?: number;
  tables?: Record<string, Float32Array | Int32Array>;
  floats?: Record<string, number>;
}

function programFor(recurrence: Recurrence, mx: number, my: number): Program {
  if (recurrence.kind === "path") return { source: PATH_SHADER, element: "vec4", length: my, strip: 1 };
  if (recurrence.kind === "dtw") {
    // The product of the window and a length may fall on the other side of a whole number in float32.
    const bands = bandTable(recurrence.window, Math.max(mx, my));
    return { source: DTW_SHADER, element: "float", length: my, strip: 4, tables: { bands } };
  }
  const { lambda, amplitudeWeight, phaseWeight } = recurrence;
  const floats = { lambda, amplitudeWeight, phaseWeight };
  return {
    source: ELASTIC_SHADER,
    element: "float",
    length: 2 * ELASTIC_ROWS * mx,
    strip: 1,
    lanes: ELASTIC_LANES,
    tables: elasticTables(mx),
    floats,
  };
}

function transposed(gpu: Gpu, { tensor, offset, count, depth: m }: Panel): Promise<DeviceArray> {
  const launch = { rows: m, columns: count, cost: 5, inputs: { x: tensor }, integers: { offset, m } };
  return gpu.map("float", { ...launch, source: TRANSPOSE_SHADER });
}

async function warpBlock(gpu: Gpu, input: WarpInput, program: Program, a: Panel, b: Panel): Promise<DeviceArray> {
  const { source, element, length, strip, lanes, floats } = program;
  const [mx, my, pairs] = [a.depth, b.depth, a.count * b.count];
  const tables = { xLengths: entriesOf(input.xLengths, a), yLengths: entriesOf(input.yLengths, b), ...program.tables };
  // The threads of one pair run along a sequence; those of different pairs run across sequences.
  const y = await (lanes ? gpu.bind(b.tensor) : transposed(gpu.within(0, 0), b));
  const [yOffset, yRowStep, yPointStep] = lanes ? [b.offset, my, 1] : [0, 1, b.count];
  const inputs: Record<string, DeviceArray | undefined> = { x: await gpu.bind(a.tensor), y };
  for (const [name, table] of Object.entries(tables)) inputs[name] = table && (await gpu.bind(table));
  const fitting = Math.floor(gpu.share(BLOCK_ARRAYS) / (length * WORDS[element]));
  const slots = Math.max(1, Math.min(pairs, fitting, MAX_THREADS / (lanes ?? 1)));
  const outputs = { result: await gpu.create("float", pairs), work: await gpu.create(element, slots * length) };
  // Unequal lengths widen the band.
  const ragged = input.recurrence.kind === "dtw" && (input.xLengths ?? input.yLengths);
  const rowCost = pairCost(ragged ? { kind: "dtw", window: 1 } : input.recurrence, mx, my) / mx;
  const busy = Math.max(slots, MIN_THREADS / (lanes ?? 1));
  const rowStep = strip * Math.max(1, Math.floor(gpu.dispatchCost / (busy * rowCost * strip)));
  for (const batch of ranges(pairs, slots)) {
    for (const rows of ranges(mx, rowStep)) {
      const place = { firstPair: batch.from, start: rows.from, end: rows.from + rows.count };
      const integers = { ...place, slots, mx, my, xOffset: a.offset, yOffset, yRowStep, yPointStep, bCount: b.count };
      const launch = { source, lanes, inputs, outputs, integers, floats, vectors: ["steps", "nodes"] };
      await gpu
        .part(batch, pairs)
        .part(rows, mx)
        .launch({ ...launch, rows: batch.count, columns: 1, cost: rows.count * rowCost });
    }
  }
  for (const array of [...Object.values(inputs), outputs.work]) array?.dispose();
  return outputs.result;
}

function warpedPairs(input: WarpInput): Pairs {
  const { x, y, recurrence } = input;
  const program = programFor(recurrence, x.shape[1], y.shape[1]);
  return { x, y, distances: (gpu, a, b) => warpBlock(gpu, input, program, a, b) };
}

export async function warpWebgpu(context: KernelContext, input: WarpInput): Promise<Tensor2D> {
  return allPairs(await Gpu.open(context), warpedPairs(input));
}

export async function warpNearestWebgpu(context: KernelContext, input: WarpNearestInput): Promise<Nearest> {
  const pairs = warpedPairs(input);
  return nearestPairs(await Gpu.open(context), pairs, input.k, (gpu, a) => scannedLists(gpu, a, pairs, input.k));
}
