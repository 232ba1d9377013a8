import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { Job } from "../../core/job.js";

/** How the distance between two clusters follows from those between their curves. `"ward"` is R's `ward.D2`. */
export type Linkage = "ward" | "average" | "complete" | "single";

/** Merges in order of height. A cluster is named by any one of its rows. */
export interface Merges {
  heights: Float64Array;
  /** Two a merge. */
  rows: Int32Array;
}

/** Lance and Williams (1967): from a third cluster to the union of `a` and `b`. */
type Update = (toA: number, toB: number, between: number, a: number, b: number, third: number) => number;

const UPDATES: Record<Linkage, Update> = {
  ward: (toA, toB, between, a, b, third) =>
    Math.sqrt(((a + third) * toA ** 2 + (b + third) * toB ** 2 - third * between ** 2) / (a + b + third)),
  average: (toA, toB, _, a, b) => (a * toA + b * toB) / (a + b),
  complete: (toA, toB) => Math.max(toA, toB),
  single: (toA, toB) => Math.min(toA, toB),
};

/** By chains of nearest neighbours (Murtagh, 1983). It overwrites the distances, and averages those that differ by direction. */
export async function agglomerate(job: Job, distances: Float64Array, linkage: Linkage): Promise<Merges> {
  const n = Math.sqrt(distances.length);
  await inBlocks(quietly(job), n, 8 * n, (from, to) => {
    for (let i = from; i < to; i++)
      for (let j = 0; j < i; j++)
        distances[i * n + j] = distances[j * n + i] = (distances[i * n + j] + distances[j * n + i]) / 2;
  });
  const update = UPDATES[linkage];
  const sizes = new Float64Array(n).fill(1);
  const open = Array.from(sizes.keys());
  const chain: number[] = [];
  const merges: { height: number; pair: number[] }[] = [];
  // Rounding must not put a merge below those that it builds on.
  const lastHeights = new Float64Array(n);
  await inBlocks(job, n - 1, 32 * n, (from, to) => {
    for (let merge = from; merge < to; merge++) {
      if (chain.length === 0) chain.push(open[0]);
      for (;;) {
        const [top, before] = [chain[chain.length - 1], chain.at(-2)];
        let nearest = before ?? open[open[0] === top ? 1 : 0];
        for (const other of open)
          if (other !== top && distances[top * n + other] < distances[top * n + nearest]) nearest = other;
        if (nearest === before) break;
        chain.push(nearest);
      }
      const [a, b] = chain.splice(-2).sort((first, second) => first - second);
      const between = distances[a * n + b];
      open.splice(open.indexOf(b), 1);
      for (const third of open) {
        if (third === a) continue;
        const joined = update(
          distances[a * n + third],
          distances[b * n + third],
          between,
          sizes[a],
          sizes[b],
          sizes[third],
        );
        distances[a * n + third] = distances[third * n + a] = joined;
      }
      sizes[a] += sizes[b];
      lastHeights[a] = Math.max(between, lastHeights[a], lastHeights[b]);
      merges.push({ height: lastHeights[a], pair: [a, b] });
    }
  });
  merges.sort((first, second) => first.height - second.height);
  return {
    heights: Float64Array.from(merges, ({ height }) => height),
    rows: new Int32Array(merges.flatMap(({ pair }) => pair)),
  };
}

/** The tree after its first `count` merges. Row `i` is node `i`, and merge `j` makes node `n + j` of two children. */
export function treeOf({ rows }: Merges, count = rows.length / 2): { children: [number, number][]; roots: Int32Array } {
  const n = rows.length / 2 + 1;
  const parents = Int32Array.from({ length: n + count }, (_, node) => node);
  const rootOf = (node: number): number => {
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  };
  const children = Array.from({ length: count }, (_, j): [number, number] => {
    const [left, right] = [rootOf(rows[2 * j]), rootOf(rows[2 * j + 1])];
    parents[left] = parents[right] = n + j;
    return [left, right];
  });
  return { children, roots: Int32Array.from({ length: n }, (_, row) => rootOf(row)) };
}
