import { formatBytes, TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { Result } from "../../core/result.js";
import { widthOf } from "../../curves/batches.js";
import { type Curves, expectSample } from "../../curves/curves.js";
import { COMPARISON_OPTIONS, type ComparisonOptions, readComparison } from "./comparison.js";
import { type MatrixSide, DistanceMatrix } from "./distance-matrix.js";
import { fitComparison } from "./fit-comparison.js";
import type { MetricIndex } from "./fitted-metric.js";
import { rowsWithPoints } from "../../curves/mask.js";

/** Options of `distances`. */
export interface DistancesOptions extends ComparisonOptions, RunOptions {}

/** Options of `distanceBlocks`. */
export interface DistanceBlocksOptions extends DistancesOptions {
  /** The most rows in a block. Default: as many as fit the memory budget. */
  blockRows?: number;
}

const LARGEST_MATRIX_BYTES = 2 ** 31;

/**
 * The distance from each curve of `x` to each of `y`, or of `x` itself. `y` is moved to the grid of `x`.
 *
 * @example
 * ```ts
 * const d = await distances(x, y, { metric: { name: "dtw", window: 0.1 } });
 * await d.toArray();
 * ```
 */
export function distances(x: Curves, y?: Curves, options?: DistancesOptions): Promise<DistanceMatrix>;
/** The distances among the curves of `x`. */
export function distances(x: Curves, options?: DistancesOptions): Promise<DistanceMatrix>;
export async function distances(x: Curves, ...rest: unknown[]): Promise<DistanceMatrix> {
  const [y, options] = splitArguments<DistancesOptions>(x, rest);
  return runJob("distances", options, COMPARISON_OPTIONS, async (job, read) => {
    expectSamples(job, x, y);
    refuseTooLarge(job, x.length, y.length, "take it block by block with distanceBlocks");
    job.stage(0.1);
    const table = await job.part(0, 1, () => prepareTable(job, read, x, y));
    job.stage(0.9);
    return table.rows(job, 0, x.length);
  });
}

/**
 * The matrix of `distances`, some rows at a time, for one too large to hold. Each block is freed when the loop moves on.
 *
 * @example
 * ```ts
 * for await (const block of distanceBlocks(x, y)) save(block.firstRow, await block.toFloat32Array());
 * ```
 */
export function distanceBlocks(x: Curves, y?: Curves, options?: DistanceBlocksOptions): AsyncGenerator<DistanceMatrix>;
/** The distances among the curves of `x`, some rows at a time. */
export function distanceBlocks(x: Curves, options?: DistanceBlocksOptions): AsyncGenerator<DistanceMatrix>;
export async function* distanceBlocks(x: Curves, ...rest: unknown[]): AsyncGenerator<DistanceMatrix> {
  const [y, options] = splitArguments<DistanceBlocksOptions>(x, rest);
  const { signal, onProgress } = options ?? {};
  const silent = typeof onProgress === "function" ? { ...options, onProgress: undefined } : options;
  const names = [...COMPARISON_OPTIONS, "blockRows"] as const;
  const { table, step } = await runJob("distanceBlocks", silent, names, async (job, read) => {
    expectSamples(job, x, y);
    const affordable = Math.floor(job.memoryBudget / (8 * (y.length + widthOf(x))));
    const blockRows = Math.min(x.length, read.integer("blockRows", { min: 1 }) ?? Math.max(1, affordable));
    refuseTooLarge(job, blockRows, y.length, "lower blockRows");
    return { table: job.keep(await prepareTable(job, read, x, y)), step: blockRows };
  });
  try {
    for (let from = 0; from < x.length; from += step) {
      const to = Math.min(x.length, from + step);
      const run = { signal, onProgress: (done: number) => onProgress?.((from + done * (to - from)) / x.length) };
      const block = await runJob("distanceBlocks", run, [], (job) => table.rows(job, from, to));
      try {
        yield block;
      } finally {
        block.dispose();
      }
    }
  } finally {
    table.dispose();
  }
}

function splitArguments<Options>(x: Curves, [second, third]: unknown[]): [y: Curves, options?: Options] {
  const isOptions = third === undefined && !(second instanceof Result) && !Array.isArray(second);
  return isOptions ? [x, (second ?? undefined) as Options] : [(second ?? x) as Curves, third as Options];
}

function expectSamples(job: Job, x: Curves, y: Curves): void {
  expectSample(job.caller, "x", x);
  expectSample(job.caller, "y", y);
}

function refuseTooLarge(job: Job, rows: number, columns: number, advice: string): void {
  if (4 * rows * columns <= LARGEST_MATRIX_BYTES) return;
  const size = `${rows} by ${columns} distances take ${formatBytes(4 * rows * columns)}`;
  const problem = `${size}, over the ${formatBytes(LARGEST_MATRIX_BYTES)} limit; ${advice}`;
  throw new TensorFdaError("TOO_LARGE", job.caller, problem);
}

function sideOf(x: Curves): MatrixSide {
  return { ids: x.ids, present: x.counts?.includes(0) ? rowsWithPoints(x, x.length) : undefined };
}

/** Both samples prepared, so that any rows of their matrix can be worked out. */
interface PreparedTable {
  rows(job: Job, from: number, to: number): Promise<DistanceMatrix>;
  dispose(): void;
}

async function prepareTable(
  job: Job,
  read: OptionReader<(typeof COMPARISON_OPTIONS)[number]>,
  x: Curves,
  y: Curves,
): Promise<PreparedTable> {
  const comparison = readComparison(read);
  const [rows, columns] = [sideOf(x), sideOf(y)];
  if ((rows.present || columns.present) && comparison.missing !== "error") {
    job.note("Some curves have no value, so their distances are NaN. Leave them out with take.");
  }
  const usable = (sample: Curves, { present }: MatrixSide): Curves =>
    present && comparison.missing !== "error" ? job.own(sample.take(present)) : sample;

  let ready: { first: Curves; index: MetricIndex } | undefined;
  if (comparison.missing === "error" || (rows.present?.length !== 0 && columns.present?.length !== 0)) {
    const { prepare, first, metric } = await fitComparison(job, usable(x, rows), comparison, false);
    const index = await metric(job, y === x ? first : await prepare(job, usable(y, columns)), "second");
    ready = { first: job.keep(first), index: job.keep(index) };
  }
  return job.own<PreparedTable>({
    async rows(call, from, to) {
      const present = rows.present?.filter((row) => row >= from && row < to);
      const start = rows.present ? rows.present.findIndex((row) => row >= from) : from;
      const count = present?.length ?? to - from;
      const axis = { ids: rows.ids.slice(from, to), present: present?.map((row) => row - from) };
      if (!ready || count === 0) return call.own(new DistanceMatrix(null, axis, columns, from));
      const { first, index } = ready;
      const queries = count === first.length ? first : call.own(first.slice(start, start + count));
      const block = await index.distancesFrom(call, queries);
      return call.own(new DistanceMatrix(call.keep(block), axis, columns, from));
    },
    dispose() {
      ready?.first.dispose();
      ready?.index.dispose();
    },
  });
}
