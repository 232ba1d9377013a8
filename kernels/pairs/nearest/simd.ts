import { type KernelContext, quietly, within } from "../../runtime/context.js";
import type { NearestInput } from "./contract.js";
import { type Nearest, TopK } from "../top-k.js";
import { inQueryBatches, threadLists } from "../best-lists/simd.js";
import { quantizeQueries, scanBlocks } from "../../generated/scan.js";
import { VECTOR_BYTES, reduceSimd } from "../pairwise/reduce.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { treeFor } from "./sketch-tree.js";

/** With fewer queries than this, making 16-bit copies of the rows costs more than it saves. */
const FEWEST_SCAN_QUERIES = 8;
/** Floats of `y` in a block of the scan: their copies should stay in the second-level cache. */
const BLOCK_FLOATS = 2 ** 16;
const BLOCK_QUERIES = 1024;
/** The tree's share of the progress bar; the rest is for queries that it cannot prune. */
const TREE_SHARE = 0.5;

export async function nearestSimd(context: KernelContext, input: NearestInput): Promise<Nearest> {
  const { x, y, k } = input;
  const count = x.shape[0];
  const best = new TopK(count, k);
  const tree = input.reduction === "euclidean" ? await treeFor(quietly(context), y, count, k) : null;
  if (!tree && (input.reduction !== "euclidean" || count < FEWEST_SCAN_QUERIES)) {
    await inQueryBatches(context, { count, k }, (part, firstRow, rows) => {
      const scratch = threadLists(rows, best, (list) => firstRow + list, VECTOR_BYTES);
      return reduceSimd(part, input, { firstRow, rows, k, scratch });
    });
    return best.finish();
  }
  const open = tree
    ? await tree.search(within(context, 0, TREE_SHARE), x, y, best)
    : Int32Array.from({ length: count }, (_, query) => query);
  const batches = { count: open.length, k, queryBytes: 2 * x.shape[1] };
  await inQueryBatches(within(context, tree ? TREE_SHARE : 0, 1), batches, (part, first, size) =>
    scan(part, input, open.subarray(first, first + size), best),
  );
  const { rows, distances: squares } = best.finish();
  return { rows, distances: squares.map(Math.sqrt) };
}

/** Offers `best` the squared distances of the listed queries' nearest rows. */
async function scan(context: KernelContext, input: NearestInput, queries: Int32Array, best: TopK): Promise<void> {
  const { x, y, k } = input;
  const [ny, m] = y.shape;
  const count = queries.length;
  const panelBytes = 64 + 32 * Math.ceil(m / 2);
  const panelCount = Math.ceil(count / 8);
  const panels = allocate(context, panelBytes * panelCount);
  const quantizing = { items: panelCount, cost: 64 * m };
  await runSimd(quietly(context), quantizeQueries, quantizing, { x, queries, panels, count, m });

  const blockRows = 32 * Math.ceil(Math.min(ny, 256, BLOCK_FLOATS / m) / 32);
  const blockQueries = 8 * Math.ceil(panelCount / Math.ceil(count / BLOCK_QUERIES));
  const workload = {
    items: Math.ceil(count / blockQueries) * Math.ceil(ny / blockRows),
    cost: (blockQueries / 4 + 8) * blockRows * (m + 16),
    ...threadLists(count, best, (list) => queries[list], 192 + (panelBytes * blockRows) / 8),
  };
  await runSimd(context, scanBlocks, workload, {
    x,
    queries,
    panels,
    y,
    count,
    nx: x.shape[0],
    ny,
    m,
    k,
    blockQueries,
    blockRows,
  });
  panels.dispose();
}
