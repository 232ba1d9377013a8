// Exact Euclidean neighbours through a k-d tree of sketches. A sketch is a row's coordinates on 16 orthonormal
// directions, so the distance between sketches never exceeds that between rows.
//
// The tree is complete and implicit: node `i` of level `l` has number `2^l + i`, and covers an even share of `order`.
// A box is 8 lower then 8 upper limits. A leaf holds the first four coordinates of all its sketches, then the next
// four, and so on; each vector is one coordinate of four sketches.
import { bestOf, limitOf, offer } from "../best-lists/best.as";
import { at, dot, madd, rowAt, squaredDistance, sumLanes } from "../../runtime/wasm/vector.as";

const SKETCH: i32 = 16;
const BOXED: i32 = 8;
const PROBES: i32 = 32;

function firstOf(index: i32, level: i32, n: i32): i32 {
  return <i32>((<i64>index * n) >> level);
}

function widestCoordinate(sketches: usize, order: usize, first: i32, count: i32): i32 {
  let widest = 0;
  let widestSpread: f32 = -1;
  for (let coordinate = 0; coordinate < BOXED; coordinate++) {
    let spread: f32 = 0;
    let previous: f32 = 0;
    for (let probe = 0; probe < PROBES; probe++) {
      const row = load<i32>(at(order, first + <i32>((<i64>probe * count) / PROBES)));
      const value = load<f32>(at(rowAt(sketches, row, SKETCH), coordinate));
      if (probe > 0) spread += abs(value - previous);
      previous = value;
    }
    if (spread <= widestSpread) continue;
    widest = coordinate;
    widestSpread = spread;
  }
  return widest;
}

function swap(values: usize, i: i32, j: i32): void {
  const value = load<u32>(at(values, i));
  store<u32>(at(values, i), load<u32>(at(values, j)));
  store<u32>(at(values, j), value);
}

/** Quickselect: no key before `middle` is larger, and none after it smaller. */
function partition(keys: usize, order: usize, low: i32, high: i32, middle: i32): void {
  for (let state: u32 = middle; low < high;) {
    state = state * 1664525 + 1013904223;
    const pivot = load<f32>(at(keys, low + <i32>((<u64>state * <u64>(high - low + 1)) >> 32)));
    let i = low;
    let j = high;
    while (i <= j) {
      while (load<f32>(at(keys, i)) < pivot) i++;
      while (load<f32>(at(keys, j)) > pivot) j--;
      if (i > j) break;
      swap(keys, i, j);
      swap(order, i++, j--);
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

/** An item is one node of `level`, which is split at its median. */
export function splitNodes(
  from: i32,
  to: i32,
  _scratch: usize,
  sketches: usize,
  order: usize,
  keys: usize,
  n: i32,
  level: i32,
): void {
  for (let index = from; index < to; index++) {
    const first = firstOf(index, level, n);
    const end = firstOf(index + 1, level, n);
    const coordinates = at(sketches, widestCoordinate(sketches, order, first, end - first));
    for (let i = first; i < end; i++) {
      store<f32>(at(keys, i), load<f32>(rowAt(coordinates, load<i32>(at(order, i)), SKETCH)));
    }
    partition(keys, order, first, end - 1, firstOf(2 * index + 1, level + 1, n));
  }
}

function widenBox(box: usize, lower: usize, upper: usize, fresh: bool): void {
  for (let half: usize = 0; half < 32; half += 16) {
    const low = v128.load(lower + half);
    const high = v128.load(upper + half);
    v128.store(box + half, fresh ? low : f32x4.pmin(low, v128.load(box + half)));
    v128.store(box + half, fresh ? high : f32x4.pmax(high, v128.load(box + half, 32)), 32);
  }
}

/** An item is one leaf, which has room for `slots` sketches; spare slots repeat its last one. */
export function fillLeaves(
  from: i32,
  to: i32,
  _scratch: usize,
  sketches: usize,
  order: usize,
  leaves: usize,
  boxes: usize,
  n: i32,
  depth: i32,
  slots: i32,
): void {
  for (let leaf = from; leaf < to; leaf++) {
    const first = firstOf(leaf, depth, n);
    const last = firstOf(leaf + 1, depth, n) - 1;
    for (let slot = 0; slot < slots; slot++) {
      const sketch = rowAt(sketches, load<i32>(at(order, min(last, first + slot))), SKETCH);
      widenBox(rowAt(boxes, (1 << depth) + leaf, 2 * BOXED), sketch, sketch, slot == 0);
      const target = at(rowAt(leaves, leaf * slots, SKETCH), 4 * (slot & ~3) + (slot & 3));
      for (let c = 0; c < SKETCH; c++) store<f32>(at(target, (c & ~3) * slots + 4 * (c & 3)), load<f32>(at(sketch, c)));
    }
  }
}

/** A single item: the boxes of all inner nodes. */
export function joinBoxes(_from: i32, _to: i32, _scratch: usize, boxes: usize, depth: i32): void {
  for (let node = (2 << depth) - 1; node > 1; node--) {
    const box = rowAt(boxes, node, 2 * BOXED);
    widenBox(rowAt(boxes, node >> 1, 2 * BOXED), box, box + 32, <bool>(node & 1));
  }
}

function boxBound(box: usize, sketch: usize): f32 {
  let sum = f32x4.splat(0);
  for (let half: usize = 0; half < 32; half += 16) {
    const point = v128.load(sketch + half);
    const outside = f32x4.sub(point, f32x4.pmin(f32x4.pmax(point, v128.load(box + half)), v128.load(box + half, 32)));
    sum = madd(outside, outside, sum);
  }
  return sumLanes(sum);
}

function addSquaredGaps(sum: v128, point: v128, coordinates: usize): v128 {
  const gap = f32x4.sub(point, v128.load(coordinates));
  return madd(gap, gap, sum);
}

/** Adds to each of `count` bounds the squared gaps in four coordinates. Gives whether any bound is still within reach. */
function addQuarter(quarter: usize, count: i32, sketch: usize, bounds: usize, reach: f32, fresh: bool): bool {
  const a = v128.load32_splat(sketch);
  const b = v128.load32_splat(sketch, 4);
  const c = v128.load32_splat(sketch, 8);
  const d = v128.load32_splat(sketch, 12);
  const kept = i32x4.splat(fresh ? 0 : -1);
  let least = f32x4.splat(Infinity);
  for (const end = at(bounds, count); bounds < end; bounds += 16, quarter += 64) {
    const first = addSquaredGaps(addSquaredGaps(v128.and(v128.load(bounds), kept), a, quarter), b, quarter + 16);
    const sum = addSquaredGaps(addSquaredGaps(first, c, quarter + 32), d, quarter + 48);
    v128.store(bounds, sum);
    least = f32x4.pmin(least, sum);
  }
  return v128.any_true(f32x4.le(least, f32x4.splat(reach)));
}

/** Leaves the squared distances from a sketch to those of a leaf in `bounds`, unless all are out of reach. */
function boundLeaf(leaf: usize, slots: i32, count: i32, sketch: usize, bounds: usize, reach: f32): bool {
  for (let c = 0; c < SKETCH; c += 4) {
    if (!addQuarter(rowAt(leaf, c, slots), count, at(sketch, c), bounds, reach, c == 0)) return false;
  }
  return true;
}

/** The squared distance between sketches beyond which a row cannot enter the list. */
function reachOf(list: usize, margin: f32, blur: f32): f32 {
  const radius: f32 = sqrt(limitOf(list)) * (margin * 2 + 1) + blur;
  return radius * radius;
}

/**
 * An item is one query, which `queries` names. Its list holds squared distances. A query with more than `mostCandidates`
 * rows within reach is marked in `unpruned`. `margin` bounds the rounding of sketches, relative to the rows' norms.
 *
 * Fetching a whole row is slow, so at first only those likely to enter the list are compared. The others wait until
 * the list is at its best, which then excludes most of them.
 */
export function searchTree(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  xSketches: usize,
  queries: usize,
  y: usize,
  order: usize,
  leaves: usize,
  boxes: usize,
  lists: usize,
  unpruned: usize,
  n: i32,
  m: i32,
  k: i32,
  depth: i32,
  slots: i32,
  mostCandidates: i32,
  margin: f32,
): void {
  // Scratch holds a leaf's bounds, a stack of nodes with their bounds, and the waiting rows with theirs.
  const stack = at(scratch, slots);
  const waiting = at(stack, 2 * (depth + 2));
  for (let item = from; item < to; item++) {
    const query = rowAt(x, load<i32>(at(queries, item)), m);
    const sketch = rowAt(xSketches, load<i32>(at(queries, item)), SKETCH);
    const list = bestOf(lists, item, k);
    const blur: f32 = margin * 2 * sqrt(dot(query, query, m)) + 1e-18;
    let reach: f32 = Infinity;
    /** The least by which a distance has exceeded its bound. */
    let unseen: f32 = Infinity;
    let left = blur < Infinity ? mostCandidates : -1;
    let waitingEnd = waiting;
    store<i64>(stack, 1);
    for (let top = stack + 8; top != stack && left >= 0;) {
      top -= 8;
      if (load<f32>(top, 4) > reach) continue;
      const node = load<i32>(top);
      if (node < 1 << depth) {
        const lowBound = boxBound(rowAt(boxes, 2 * node, 2 * BOXED), sketch);
        const highBound = boxBound(rowAt(boxes, 2 * node + 1, 2 * BOXED), sketch);
        const nearer = <i32>(highBound < lowBound);
        store<i32>(top, 2 * node + 1 - nearer);
        store<f32>(top, max(lowBound, highBound), 4);
        store<i32>(top, 2 * node + nearer, 8);
        store<f32>(top, min(lowBound, highBound), 12);
        top += 16;
        continue;
      }
      const leaf = node - (1 << depth);
      const first = firstOf(leaf, depth, n);
      const count = firstOf(leaf + 1, depth, n) - first;
      if (!boundLeaf(rowAt(leaves, leaf * slots, SKETCH), slots, count, sketch, scratch, reach)) continue;
      for (let slot = 0; slot < count; slot += 4) {
        let open = i32x4.bitmask(f32x4.le(v128.load(at(scratch, slot)), f32x4.splat(reach)));
        for (; open && slot + ctz(open) < count; open &= open - 1, left--) {
          const row = load<i32>(at(order, first + slot + ctz(open)));
          const bound = load<f32>(at(scratch, slot + ctz(open)));
          if (bound + unseen > limitOf(list)) {
            store<i32>(waitingEnd, row);
            store<f32>(waitingEnd, bound, 4);
            waitingEnd += 8;
            continue;
          }
          const distance = squaredDistance(query, rowAt(y, row, m), m, Infinity);
          unseen = min(unseen, distance - bound);
          offer(list, k, row, distance);
          reach = reachOf(list, margin, blur);
        }
      }
    }
    store<u8>(unpruned + item, <u8>(left < 0));
    for (let entry = waiting; entry != waitingEnd && left >= 0; entry += 8) {
      if (load<f32>(entry, 4) > reach) continue;
      offer(list, k, load<i32>(entry), squaredDistance(query, rowAt(y, load<i32>(entry), m), m, Infinity));
      reach = reachOf(list, margin, blur);
    }
  }
}

/** An item is one sketch; `out` gets the leaf that a descent to the nearer box ends in. */
export function locate(
  from: i32,
  to: i32,
  _scratch: usize,
  sketches: usize,
  boxes: usize,
  out: usize,
  depth: i32,
): void {
  for (let i = from; i < to; i++) {
    const sketch = rowAt(sketches, i, SKETCH);
    let node = 1;
    while (node < 1 << depth) {
      const low = rowAt(boxes, 2 * node, 2 * BOXED);
      node = 2 * node + <i32>(boxBound(at(low, 2 * BOXED), sketch) < boxBound(low, sketch));
    }
    store<i32>(at(out, i), node);
  }
}
