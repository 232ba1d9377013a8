import type { DeviceArray } from "../../runtime/gpu/device.js";
import type { Gpu } from "../../runtime/gpu/gpu.js";
import type { Operand } from "./operands.js";
import { CHUNK, each, type Loop, pairOperations, type TileWork } from "./tile-work.js";

/** A texel is one depth of four vectors, so that one fetch serves four pairs of each vector on the other side. */
const PACK = /* glsl */ `
void run(int depth, int group) {
  int at = u.offset + depth * u.depthStep;
  y = vec4(${each((i) => `x(at + min(4 * group + ${i}, u.count - 1) * u.vectorStep)`, ", ")});
}`;

const MATH = /* glsl */ `
const vec4 ZERO = vec4(0.0);
vec4 splat(float a) { return vec4(a); }
vec4 square(vec4 a) { return a * a; }
// A GPU divides by way of the reciprocal, so that a / a need not be 1.
vec4 quotient(vec4 a, vec4 b) { return mix(mix(a / b, vec4(1.0), equal(a, b)), ZERO, equal(b, ZERO)); }
vec4 power(vec4 a, vec4 exponent) { return mix(pow(a, exponent), ZERO, equal(a, ZERO)); }
// Near 1 the built-in logarithm has only absolute accuracy.
vec4 logarithm(vec4 a) {
  vec4 z = (a - 1.0) / (a + 1.0);
  vec4 s = z * z;
  vec4 series = 2.0 * z * (1.0 + s * (1.0 / 3.0 + s * (0.2 + s * (1.0 / 7.0 + s / 9.0))));
  return mix(mix(log(a), series, lessThan(s, vec4(0.04))), ZERO, equal(a, ZERO));
}`;

/** A fragment makes 4 by 4 results in registers, and writes a row of them to each of four textures. */
function folding({ step, join, finish }: Loop): string {
  return /* glsl */ `${MATH}
vec4 advance(vec4 folded, vec4 x, vec4 y, vec4 level, vec4 exponent) { return ${step}; }
vec4 join(vec4 folded, vec4 partial) { return ${join}; }
vec4 finish(vec4 folded, int i, int j) {
  vec4 totals = aTotals(i) + vec4(${each((i) => `bTotals(j + ${i})`, ", ")});
  return ${finish};
}
void run(int row, int across) {
  int slab = row / u.aGroups;
  int down = row - slab * u.aGroups;
  if (u.lowerOnly == 1 && across > down) return;
  int end = min(u.depth, (slab + 1) * u.slab);
  ${each((i) => `vec4 folded${i} = ZERO;`)}
  for (int start = slab * u.slab; start < end; start += ${CHUNK}) {
    ${each((i) => `vec4 partial${i} = ZERO;`)}
    for (int depth = start; depth < min(end, start + ${CHUNK}); depth++) {
      vec4 xs = a(depth * u.aGroups + down);
      vec4 ys = b(depth * u.itemsInRow + across);
      vec4 level = vec4(levels(depth));
      ${each((i) => `partial${i} = advance(partial${i}, vec4(xs[${i}]), ys, level, vec4(u.exponent));`)}
    }
    ${each((i) => `folded${i} = join(folded${i}, partial${i});`)}
  }
  ${each((i) => `line${i} = finish(folded${i}, 4 * down + ${i}, 4 * across);`)}
}`;
}

const UNPACK = /* glsl */ `
void run(int row, int j) {
  int slab = row / u.aCount;
  int i = row - slab * u.aCount;
  int at = (slab * u.aGroups + (i >> 2)) * u.bGroups + (j >> 2);
  vec4 line = (i & 2) == 0 ? ((i & 1) == 0 ? line0(at) : line1(at)) : ((i & 1) == 0 ? line2(at) : line3(at));
  result = line[j & 3];
}`;

async function pack(gpu: Gpu, { tensor, offset, count, depth, transposed }: Operand): Promise<DeviceArray> {
  const groups = Math.ceil(count / 4);
  const [vectorStep, depthStep] = transposed ? [1, tensor.shape[1]] : [tensor.shape[1], 1];
  const y = await gpu.create("vec4", depth * groups);
  const integers = { offset, count, vectorStep, depthStep };
  await gpu.launch({
    source: PACK,
    rows: depth,
    columns: groups,
    cost: 20,
    inputs: { x: tensor },
    outputs: { y },
    integers,
  });
  return y;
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
    integers: { aGroups, depth: a.depth, slab, lowerOnly: lowerOnly ? 1 : 0 },
    floats: { exponent },
  });
  for (const array of Object.values(packed)) array.dispose();
  const result = await gpu.create("float", slabs * a.count * b.count);
  await gpu.within(1, 1).launch({
    source: UNPACK,
    rows: slabs * a.count,
    columns: b.count,
    cost: 10,
    inputs: lines,
    outputs: { result },
    integers: { aCount: a.count, aGroups, bGroups },
  });
  for (const array of Object.values(lines)) array.dispose();
  return result;
}
