import type { DeviceArray } from "../../runtime/gpu/device.js";
import type { Gpu } from "../../runtime/gpu/gpu.js";
import type { Panel } from "./panels.js";
import { loopFunctions } from "./shader.js";
import { CHUNK, unroll, type Loop, pairOperations, type TileWork } from "./tile-work.js";

/** A texel is one depth of four vectors, so that one fetch serves four pairs of each vector on the other side. */
const PACK = /* wgsl */ `
fn run(depth: i32, group: i32) {
  let at = u.offset + depth * u.depthStep;
  y[item] = vec4f(${unroll((i) => `x[at + min(4 * group + ${i}, u.count - 1) * u.vectorStep]`, ", ")});
}`;

/** A fragment makes 4 by 4 results in registers, and writes a row of them to each of four textures. */
function folding(loop: Loop): string {
  return /* wgsl */ `${loopFunctions(loop)}
fn run(row: i32, across: i32) {
  let slab = row / u.aGroups;
  let down = row - slab * u.aGroups;
  if (u.lowerOnly == 1 && across > down) { return; }
  let end = min(u.depth, (slab + 1) * u.slab);
  ${unroll((i) => `var folded${i} = vec4f();`)}
  for (var start = slab * u.slab; start < end; start += ${CHUNK}) {
    ${unroll((i) => `var partial${i} = vec4f();`)}
    for (var depth = start; depth < min(end, start + ${CHUNK}); depth++) {
      let xs = a[depth * u.aGroups + down];
      let ys = b[depth * u.bGroups + across];
      let level = vec4f(levels[depth]);
      ${unroll((i) => `partial${i} = advance(partial${i}, vec4f(xs[${i}]), ys, level, vec4f(u.exponent));`)}
    }
    ${unroll((i) => `folded${i} = join(folded${i}, partial${i});`)}
  }
  let acrossTotals = vec4f(${unroll((i) => `bTotals[4 * across + ${i}]`, ", ")});
  ${unroll((i) => `line${i}[item] = finish(folded${i}, aTotals[4 * down + ${i}] + acrossTotals);`)}
}`;
}

const UNPACK = /* wgsl */ `
fn run(row: i32, j: i32) {
  let slab = row / u.aCount;
  let i = row - slab * u.aCount;
  let at = (slab * u.aGroups + (i >> 2)) * u.bGroups + (j >> 2);
  ${unroll((i) => `if ((i & 3) == ${i}) { y[item] = line${i}[at][j & 3]; }`)}
}`;

function pack(gpu: Gpu, { tensor: x, offset, count, depth, transposed }: Panel): Promise<DeviceArray> {
  const [vectorStep, depthStep] = transposed ? [1, x.shape[1]] : [x.shape[1], 1];
  const [columns, integers] = [Math.ceil(count / 4), { offset, count, vectorStep, depthStep }];
  return gpu.map("vec4", { source: PACK, rows: depth, columns, cost: 20, inputs: { x }, integers });
}

export async function foldPairsWebgl(gpu: Gpu, work: TileWork): Promise<DeviceArray> {
  const { a, b, slab, lowerOnly, tables, exponent = 0 } = work;
  const [slabs, aGroups, bGroups] = [Math.ceil(a.depth / slab), Math.ceil(a.count / 4), Math.ceil(b.count / 4)];
  const packed = { a: await pack(gpu.within(0, 0), a), b: await pack(gpu.within(0, 0), b) };
  const lines: Record<string, DeviceArray> = {};
  for (let i = 0; i < 4; i++) lines[`line${i}`] = await gpu.create("vec4", slabs * aGroups * bGroups);
  await gpu.launch({
    source: folding(work.loop),
    rows: slabs * aGroups,
    columns: bGroups,
    cost: 16 * pairOperations(work),
    inputs: { ...packed, levels: tables?.levels, aTotals: tables?.aTotals, bTotals: tables?.bTotals },
    outputs: lines,
    integers: { aGroups, bGroups, depth: a.depth, slab, lowerOnly: lowerOnly ? 1 : 0 },
    floats: { exponent },
  });
  for (const array of Object.values(packed)) array.dispose();
  const result = await gpu.within(1, 1).map("float", {
    source: UNPACK,
    rows: slabs * a.count,
    columns: b.count,
    cost: 10,
    inputs: lines,
    integers: { aCount: a.count, aGroups, bGroups },
  });
  for (const array of Object.values(lines)) array.dispose();
  return result;
}
