import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly, within } from "../../runtime/context.js";
import type { TopK } from "../top-k.js";
import { upload } from "../../runtime/transfer.js";
import { EMPTY_LIST_BYTE, ENTRY_BYTES, inQueryBatches, mergeLists } from "../best-lists/simd.js";
import { fillLeaves, joinBoxes, locate, searchTree, splitNodes } from "../../generated/tree.js";
import { matmulSimd } from "../../product/matmul/simd.js";
import { Block } from "../../runtime/wasm/heap.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, blockOf } from "../../runtime/wasm/tensors.js";
import { SKETCH, sketchBasis } from "./sketch-basis.js";

const LEAF_ROWS = 64;
const BOX_BYTES = 64;
const FEWEST_ROWS = 2048;
/** Building a tree takes about as long as scanning for this many queries. */
const BREAK_EVEN_QUERIES = 200;
/** A scan that reads every row for one query alone costs as much as this many queries in a batch. */
const LONE_QUERY_COST = 100;
/** A row compared out of order costs as much as some 12 rows of the scan; a query with more candidates is scanned. */
const CANDIDATE_SHARE = 1 / 12;
/** If most of these first queries need the scan, the rest skip the tree. */
const PILOT_QUERIES = 64;

/** Counts for tests and benchmarks. `enabled` lets them measure the scan alone. */
export const pruning = { enabled: true, queriesPruned: 0, queriesScanned: 0 };

/** An index of the rows of one tensor; see tree.as.ts. It does not hold the rows. */
class SketchTree {
  readonly #n: number;
  readonly #depth: number;
  readonly #slots: number;
  readonly #basis: Float32Array;
  readonly #blocks: Record<"order" | "leaves" | "boxes", Block>;

  constructor(n: number, basis: Float32Array, reserve: (bytes: number) => Block) {
    this.#n = n;
    this.#basis = basis;
    this.#depth = Math.ceil(Math.log2(n / LEAF_ROWS));
    const leafCount = 2 ** this.#depth;
    this.#slots = 4 * Math.ceil(n / leafCount / 4);
    this.#blocks = {
      order: reserve(4 * n),
      leaves: reserve(4 * SKETCH * this.#slots * leafCount),
      boxes: reserve(BOX_BYTES * 2 * leafCount),
    };
  }

  async build(context: KernelContext, y: Tensor2D): Promise<void> {
    const [n, depth, slots] = [this.#n, this.#depth, this.#slots];
    const { order, leaves, boxes } = this.#blocks;
    const sketches = await this.#sketch(context, y);
    const keys = allocate(context, 4 * n);
    const rows = order.int32();
    for (let row = 0; row < n; row++) rows[row] = row;
    for (let level = 0; level < depth; level++) {
      const items = 2 ** level;
      await runSimd(context, splitNodes, { items, cost: (200 * n) / items }, { sketches, order, keys, n, level });
    }
    const leafWork = { items: 2 ** depth, cost: 200 * slots };
    await runSimd(context, fillLeaves, leafWork, { sketches, order, leaves, boxes, n, depth, slots });
    await runSimd(context, joinBoxes, { items: 1, cost: n }, { boxes, depth });
    sketches.dispose();
    keys.dispose();
  }

  /** Offers `best` the squared distances of each query's nearest rows, and lists the queries that need a scan. */
  async search(context: KernelContext, x: Tensor2D, y: Tensor2D, best: TopK): Promise<Int32Array> {
    const [total, m] = x.shape;
    const [n, k] = [this.#n, best.k];
    const xSketches = await this.#sketch(quietly(context), x);
    // The worst case of a float32 sum in blocks of 256, on each of the 16 coordinates.
    const margin = 4 * (Math.min(m, 256) + m / 32 + 8) * 2 ** -24;
    const shape = {
      n,
      m,
      k,
      depth: this.#depth,
      slots: this.#slots,
      mostCandidates: Math.floor(CANDIDATE_SHARE * n),
      margin,
    };
    const scratchBytes = 8 * (this.#depth + 2) + 12 * this.#slots + 8 * shape.mostCandidates;
    const unresolved: number[] = [];
    const searchAll = (part: KernelContext, chosen: Int32Array): Promise<void> =>
      inQueryBatches(part, { count: chosen.length, k }, async (batch, first, items) => {
        const queries = chosen.subarray(first, first + items);
        const lists = allocate(batch, ENTRY_BYTES * items * k);
        const unpruned = allocate(batch, items);
        lists.uint8().fill(EMPTY_LIST_BYTE);
        const workload = { items, cost: 2 * n + 100 * k * m, scratchBytes };
        const parameters = { x, xSketches, queries, y, lists, unpruned, ...this.#blocks, ...shape };
        await runSimd(batch, searchTree, workload, parameters);
        const failed = unpruned.uint8();
        failed.forEach((flag, item) => flag && unresolved.push(queries[item]));
        mergeLists(lists.uint8(), items, best, (item) => (failed[item] ? -1 : queries[item]));
        lists.dispose();
      });
    const all = Int32Array.from({ length: total }, (_, query) => query);
    const [pilot, rest] = [all.subarray(0, PILOT_QUERIES), all.subarray(PILOT_QUERIES)];
    await searchAll(within(context, 0, pilot.length / total), pilot);
    if (unresolved.length > 0.75 * pilot.length) rest.forEach((query) => unresolved.push(query));
    else if (rest.length > 0) {
      await searchAll(within(context, pilot.length / total, 1), await this.#byLeaf(quietly(context), xSketches, rest));
    }
    pruning.queriesPruned += total - unresolved.length;
    pruning.queriesScanned += unresolved.length;
    return Int32Array.from(unresolved);
  }

  /** Queries that follow each other in this order find their leaves and rows still in the cache. */
  async #byLeaf(context: KernelContext, sketches: Tensor2D, queries: Int32Array): Promise<Int32Array> {
    const [items, depth] = [sketches.shape[0], this.#depth];
    const out = allocate(context, 4 * items);
    await runSimd(context, locate, { items, cost: 100 * depth }, { sketches, boxes: this.#blocks.boxes, out, depth });
    const leaves = out.int32();
    const keys = Float64Array.from(queries, (query) => leaves[query] * items + query).sort();
    return Int32Array.from(keys, (key) => key % items);
  }

  #sketch(context: KernelContext, rows: Tensor2D): Promise<Tensor2D> {
    return matmulSimd(context, { a: rows, b: upload(context, this.#basis, [SKETCH, rows.shape[1]]), transposeB: true });
  }
}

interface Usage {
  /** Scanning done so far, counted in queries. */
  spent: number;
  /** `null` where the rows' spectrum is flat. */
  tree?: SketchTree | null;
  building?: boolean;
}

const usages = new WeakMap<Block, Usage>();

/** The tree of the rows of `y`, built once enough queries have come to pay for it, and freed together with `y`. */
export async function treeFor(
  context: KernelContext,
  y: Tensor2D,
  queries: number,
  k: number,
): Promise<SketchTree | null> {
  const [n, m] = y.shape;
  const owner = blockOf(y);
  if (!pruning.enabled || !owner || n < FEWEST_ROWS || m < 2 * SKETCH || 8 * k > CANDIDATE_SHARE * n) return null;
  const usage = usages.get(owner) ?? { spent: 0 };
  usages.set(owner, usage);
  usage.spent += Math.max(queries, LONE_QUERY_COST);
  if (usage.tree !== undefined || usage.building || usage.spent < BREAK_EVEN_QUERIES) return usage.tree ?? null;

  const blocks: Block[] = [];
  const free = (): void => blocks.forEach((block) => block.dispose());
  usage.building = true;
  try {
    const basis = await sketchBasis(context, y);
    const tree =
      basis && new SketchTree(n, basis, (bytes) => blocks[blocks.push(new Block(context.caller, bytes)) - 1]);
    await tree?.build(context, y);
    owner.attach({ dispose: free });
    return (usage.tree = tree);
  } catch (error) {
    free();
    throw error;
  } finally {
    usage.building = false;
  }
}
