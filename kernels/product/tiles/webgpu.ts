import type { DeviceArray } from "../../runtime/gpu/device.js";
import type { Gpu, GpuLaunch } from "../../runtime/gpu/gpu.js";
import type { Load } from "../../runtime/gpu/pacer.js";
import type { Panel } from "./panels.js";
import { loopFunctions } from "./shader.js";
import { CHUNK, unroll, type Loop, pairOperations, type TileWork } from "./tile-work.js";

/** A workgroup of 16 by 16 threads makes a square of results, each thread 4 by 4 of them in registers. */
export const TILE = 64;

function isAligned({ tensor, offset }: Panel): boolean {
  return tensor.shape[1] % 4 === 0 && offset % 4 === 0;
}

/**
 * 128 threads copy 64 vectors by 32 depths into workgroup memory, 4 by 4 each. There a `vec4f` is one depth of four
 * vectors, and its place is swizzled by the depth to avoid bank conflicts.
 */
function staging(name: "a" | "b", panel: Panel): string {
  const load = isAligned(panel)
    ? `return select(vec4f(), ${name}[at >> 2], column + vec4i(0, 1, 2, 3) < vec4i(columns));`
    : `var four = vec4f();
  for (var i = 0; i < 4; i++) { if (column + i < columns) { four[i] = ${name}[at + i]; } }
  return four;`;
  const block = panel.transposed
    ? `let group = lane & 15;
  let quad = lane >> 4;
  for (var i = 0; i < 4; i++) { block[i] = load_${name}(depth + 4 * quad + i, end, first + 4 * group, u.${name}Count); }`
    : `let group = lane >> 3;
  let quad = lane & 7;
  for (var i = 0; i < 4; i++) { block[i] = load_${name}(first + 4 * group + i, u.${name}Count, depth + 4 * quad, end); }
  block = transpose(block);`;
  return /* wgsl */ `
fn load_${name}(row: i32, rows: i32, column: i32, columns: i32) -> vec4f {
  if (row >= rows || column >= columns) { return vec4f(); }
  let at = u.${name}Offset + row * u.${name}Stride + column;
  ${load}
}
fn stage_${name}(lane: i32, first: i32, depth: i32, end: i32) {
  var block: mat4x4f;
  ${block}
  for (var i = 0; i < 4; i++) { stage[${name === "a" ? 0 : 512} + (4 * quad + i) * 16 + (group ^ quad)] = block[i]; }
}`;
}

function folding(loop: Loop): string {
  return /* wgsl */ `${loopFunctions(loop)}
// This thread's results in the tile that starts at two vectors: element [i][j] is of its i-th of a and j-th of b.
fn foldTile(aFirst: i32, bFirst: i32, start: i32, end: i32, lane: i32) -> mat4x4f {
  let down = lane >> 4;
  let across = lane & 15;
  ${unroll((i) => `var folded${i} = vec4f();`)}
  for (var depth = start; depth < end; depth += ${CHUNK}) {
    if (lane < 128) { stage_a(lane, aFirst, depth, end); } else { stage_b(lane - 128, bFirst, depth, end); }
    workgroupBarrier();
    if (aFirst + 4 * down < u.aCount && bFirst + 4 * across < u.bCount) {
      ${unroll((i) => `var partial${i} = vec4f();`)}
      for (var quad = 0; quad < min(${CHUNK / 4}, (end - depth + 3) >> 2); quad++) {
        for (var i = 0; i < 4; i++) {
          let at = 4 * quad + i;
          let xs = stage[at * 16 + (down ^ quad)];
          let ys = stage[512 + at * 16 + (across ^ quad)];
          var level = vec4f();
          if (has_levels && depth + at < end) { level = vec4f(levels[depth + at]); }
          ${unroll((i) => `partial${i} = advance(partial${i}, vec4f(xs[${i}]), ys, level, vec4f(u.exponent));`)}
        }
      }
      ${unroll((i) => `folded${i} = join(folded${i}, partial${i});`)}
    }
    workgroupBarrier();
  }
  var downTotals = vec4f();
  var acrossTotals = vec4f();
  for (var i = 0; i < 4; i++) {
    if (has_aTotals) { downTotals[i] = aTotals[min(aFirst + 4 * down + i, u.aCount - 1)]; }
    if (has_bTotals) { acrossTotals[i] = bTotals[min(bFirst + 4 * across + i, u.bCount - 1)]; }
  }
  return mat4x4f(${unroll((i) => `finish(folded${i}, downTotals[${i}] + acrossTotals)`, ", ")});
}`;
}

/** By body, and then by all else that the text depends on. A search launches the same source hundreds of times. */
const sources = /* @__PURE__ */ new Map<string, Record<string, string>>();

function sourceOf({ a, b, loop }: TileWork, body: string): string {
  const variants = sources.get(body) ?? {};
  sources.set(body, variants);
  const key = [isAligned(a), isAligned(b), a.transposed, b.transposed, loop.step, loop.join, loop.finish].join();
  // 16 KiB, which every device has.
  const memory = "var<workgroup> stage: array<vec4f, 1024>;";
  return (variants[key] ??= [memory, staging("a", a), staging("b", b), folding(loop), body].join("\n"));
}

type TileLaunch = Omit<GpuLaunch, "rows" | "columns" | "outputs"> & Load;

/** What the shaders that call `foldTile` share. `body` defines `run`, and may use `stage` between tiles. */
export function tileLaunch(work: TileWork, body: string): TileLaunch {
  const { a, b, tables, exponent = 0 } = work;
  return {
    source: sourceOf(work, body),
    lanes: 256,
    cost:
      Math.min(TILE, a.count + 3) * Math.min(TILE, b.count + 3) * pairOperations(work) +
      16 * TILE * Math.min(work.slab, a.depth),
    // A thread makes its 4 by 4 results however few of the others have any.
    serialCost: 16 * pairOperations(work),
    inputs: { a: a.tensor, b: b.tensor, levels: tables?.levels, aTotals: tables?.aTotals, bTotals: tables?.bTotals },
    vectors: [...(isAligned(a) ? ["a"] : []), ...(isAligned(b) ? ["b"] : [])],
    integers: {
      ...{ aCount: a.count, aOffset: a.offset, aStride: a.tensor.shape[1] },
      ...{ bCount: b.count, bOffset: b.offset, bStride: b.tensor.shape[1] },
      depth: a.depth,
    },
    floats: { exponent },
  };
}

const STORE = /* wgsl */ `
fn run(row: i32, column: i32, lane: i32) {
  let slab = row / u.aTiles;
  let aFirst = ${TILE} * (row % u.aTiles);
  let bFirst = ${TILE} * column;
  if (u.lowerOnly == 1 && bFirst > aFirst) { return; }
  let results = foldTile(aFirst, bFirst, slab * u.slab, min(u.depth, (slab + 1) * u.slab), lane);
  let top = aFirst + 4 * (lane >> 4);
  let left = bFirst + 4 * (lane & 15);
  for (var i = 0; i < 4; i++) {
    for (var j = 0; j < 4; j++) {
      if (top + i < u.aCount && left + j < u.bCount) {
        result[(slab * u.aCount + top + i) * u.bCount + left + j] = results[i][j];
      }
    }
  }
}`;

export async function foldPairsWebgpu(gpu: Gpu, work: TileWork): Promise<DeviceArray> {
  const { a, b, slab, lowerOnly } = work;
  const [slabs, aTiles] = [Math.ceil(a.depth / slab), Math.ceil(a.count / TILE)];
  const result = await gpu.create("float", slabs * a.count * b.count);
  const launch = tileLaunch(work, STORE);
  await gpu.launch({
    ...launch,
    rows: slabs * aTiles,
    columns: Math.ceil(b.count / TILE),
    outputs: { result },
    integers: { ...launch.integers, slab, aTiles, lowerOnly: lowerOnly ? 1 : 0 },
  });
  return result;
}
