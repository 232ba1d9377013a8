import type { DeviceArray } from "../../runtime/gpu/device.js";
import type { Gpu } from "../../runtime/gpu/gpu.js";
import type { Panel } from "../../product/tiles/panels.js";
import { type BestLists, BLOCK_ARRAYS, type Pairs } from "../gpu.js";
import type { TileWork } from "../../product/tiles/tile-work.js";
import { TILE, tileLaunch } from "../../product/tiles/webgpu.js";
import { ENTRIES } from "./shader.js";

/** A list is a heap of `k` entries with the farthest at its root. */
const HEAP = /* wgsl */ `${ENTRIES}
// Returns the farthest entry, which the caller keeps in a register: most candidates cost one comparison.
fn offer(root: i32, farthest: vec2i, entry: vec2i) -> vec2i {
  if (!isBefore(entry, farthest)) { return farthest; }
  var slot = 0;
  for (var child = 1; child < u.k; child = 2 * slot + 1) {
    if (child + 1 < u.k && isBefore(lists[root + child], lists[root + child + 1])) { child++; }
    if (!isBefore(entry, lists[root + child])) { break; }
    lists[root + slot] = lists[root + child];
    slot = child;
  }
  lists[root + slot] = entry;
  return lists[root];
}`;

const CLEAR = /* wgsl */ `${ENTRIES} fn run(row: i32, column: i32) { y[item] = NONE; }`;

/** Each tile's distances go from registers through workgroup memory into the lists, and never to device memory. */
const SEARCH = /* wgsl */ `${HEAP}
fn run(queryTile: i32, stripe: i32, lane: i32) {
  let aFirst = ${TILE} * queryTile;
  let root = (stripe * u.aCount + aFirst + lane) * u.k;
  for (var bFirst = ${TILE} * stripe; bFirst < u.bCount; bFirst += ${TILE} * u.stripes) {
    let distances = foldTile(aFirst, bFirst, 0, u.depth, lane);
    let top = 4 * (lane >> 4);
    for (var i = 0; i < 4; i++) { stage[(top + i) * 16 + ((lane ^ (top + i)) & 15)] = distances[i]; }
    workgroupBarrier();
    if (lane < min(${TILE}, u.aCount - aFirst)) {
      var farthest = lists[root];
      for (var j = 0; j < min(${TILE}, u.bCount - bFirst); j++) {
        let distance = stage[lane * 16 + (((j >> 2) ^ lane) & 15)][j & 3];
        farthest = offer(root, farthest, entryOf(distance, u.bFrom + bFirst + j));
      }
    }
    workgroupBarrier();
  }
}`;

const SCAN = /* wgsl */ `${HEAP}
fn run(query: i32, stripe: i32) {
  let root = (stripe * u.aCount + query) * u.k;
  var farthest = lists[root];
  for (var j = stripe; j < u.bCount; j += u.stripes) {
    farthest = offer(root, farthest, entryOf(distances[query * u.bCount + j], u.bFrom + j));
  }
}`;

const MERGE = /* wgsl */ `${HEAP}
fn run(query: i32, column: i32) {
  let root = query * u.k;
  var farthest = lists[root];
  for (var stripe = 1; stripe < u.stripes; stripe++) {
    for (var at = 0; at < u.k; at++) { farthest = offer(root, farthest, lists[stripe * u.aCount * u.k + root + at]); }
  }
}`;

/** Workgroups that keep a large GPU busy. */
const BUSY_GROUPS = 512;
/** The most entries that one thread merges. */
const MAX_MERGED = 2 ** 14;

/** Few queries would leave the device idle, so each has a list for each of several stripes of `y`. */
interface Heaps {
  lists: DeviceArray;
  integers: { aCount: number; k: number; stripes: number };
  /** The operations to put one entry in. */
  insertion: number;
  finish: BestLists["finish"];
}

async function startHeaps(gpu: Gpu, aCount: number, ny: number, k: number): Promise<Heaps> {
  const useful = Math.min(Math.ceil(BUSY_GROUPS / Math.ceil(aCount / TILE)), Math.ceil(ny / Math.max(TILE, 4 * k)));
  const stripes = Math.max(1, Math.floor(Math.min(useful, MAX_MERGED / k, gpu.share(BLOCK_ARRAYS) / (2 * aCount * k))));
  const lists = await gpu.map("ivec2", { source: CLEAR, rows: 1, columns: stripes * aCount * k, cost: 2, inputs: {} });
  const integers = { aCount, k, stripes };
  const insertion = 10 * Math.log2(2 * k);
  const finish = async (last: Gpu): Promise<DeviceArray> => {
    const cost = stripes * k * insertion;
    if (stripes > 1)
      await last.launch({ source: MERGE, rows: aCount, columns: 1, cost, inputs: {}, outputs: { lists }, integers });
    return lists;
  };
  return { lists, integers, insertion, finish };
}

/** Lists that are filled by the very shader that computes the distances. */
export async function fusedLists(
  gpu: Gpu,
  a: Panel,
  { ny, k }: { ny: number; k: number },
  workFor: (b: Panel) => TileWork,
): Promise<BestLists> {
  const { lists, integers, insertion, finish } = await startHeaps(gpu, a.count, ny, k);
  const { stripes } = integers;
  const queryTiles = Math.ceil(a.count / TILE);
  const tileCost = tileLaunch(workFor({ ...a, count: TILE }), SEARCH).cost + TILE * insertion;
  const tilesEach = Math.max(
    1,
    Math.floor(gpu.dispatchCost / (Math.max(BUSY_GROUPS, queryTiles * stripes) * tileCost)),
  );
  const offer = (part: Gpu, b: Panel): Promise<void> => {
    const launch = tileLaunch(workFor(b), SEARCH);
    const bTiles = Math.ceil(b.count / TILE);
    return part.launch({
      ...launch,
      rows: queryTiles,
      columns: Math.min(stripes, bTiles),
      cost: Math.ceil(bTiles / stripes) * tileCost,
      serialCost: Math.ceil(bTiles / stripes) * (launch.serialCost + TILE * insertion),
      outputs: { lists },
      integers: { ...launch.integers, ...integers, bFrom: b.from },
    });
  };
  return { step: TILE * stripes * tilesEach, offer, finish };
}

/** The most distances that one thread scans in a dispatch. */
const MAX_SCANNED = 2 ** 12;

/** Lists that are filled from blocks of distances. */
export async function scannedLists(gpu: Gpu, a: Panel, pairs: Pairs, k: number): Promise<BestLists> {
  const { lists, integers, insertion, finish } = await startHeaps(gpu, a.count, pairs.y.shape[0], k);
  const offer = async (part: Gpu, b: Panel): Promise<void> => {
    const distances = await pairs.distances(part, a, b);
    await part.launch({
      source: SCAN,
      rows: a.count,
      columns: integers.stripes,
      cost: (b.count / integers.stripes) * insertion,
      inputs: { distances },
      outputs: { lists },
      integers: { ...integers, bCount: b.count, bFrom: b.from },
    });
    distances.dispose();
  };
  const fitting = Math.max(1, Math.floor(gpu.share(BLOCK_ARRAYS) / a.count));
  return { step: Math.min(fitting, MAX_SCANNED * integers.stripes), offer, finish };
}
