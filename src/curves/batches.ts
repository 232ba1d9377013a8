import { TensorFdaError } from "../../kernels/runtime/error.js";
import { abortable } from "../core/abortable.js";
import type { Job } from "../core/job.js";
import { type Curves, expectOneChannel, expectSample } from "./curves.js";
import type { RaggedRows } from "./stores/store.js";
import { onOwnPoints } from "./views/padded.js";

/** One sample, or a stream of batches that need never be in memory together. Batches stay the caller's to dispose. */
export type CurveSource = Curves | AsyncIterable<Curves>;

export function isStream(source: unknown): source is AsyncIterable<Curves> {
  return typeof source === "object" && source !== null && Symbol.asyncIterator in source;
}

/** A stream has no known length, so each batch takes this share of what is left of the progress bar. */
export const STREAM_PROGRESS_RATE = 0.01;

/** The union of a batch's own points grows with its rows, so small batches waste the least. */
const REGRIDDED_CELLS = 2 ** 17;

interface Batching {
  /** The share of the progress bar that the visits take. */
  share?: number;
  /** A visit's working memory for each value: batches are as large as the memory budget then allows. */
  bytesPerValue?: number;
  /** In place of that, the most curves of `m` points in a batch. */
  maxRows?: (m: number) => number;
  /** Whether the visit takes channels and ragged curves. Otherwise the latter come in small batches on their own points. */
  takesAny?: boolean;
}

/** About how many values each curve stores. */
export function widthOf(x: Curves): number {
  return x.ragged ? 1 + x.ragged.values.length / x.length : x.points.length;
}

/** Visits a source in batches, in order, and frees each visit's tensors after it. Returns the number of curves. */
export async function forEachBatch(
  job: Job,
  source: CurveSource,
  { share = 1, bytesPerValue = 8, maxRows = (m) => job.memoryBudget / (bytesPerValue * m), takesAny }: Batching,
  visit: (batch: Curves, firstRow: number) => Promise<void>,
): Promise<number> {
  const streaming = isStream(source);
  let seen = 0;
  let unused = share;
  for await (const sample of streaming ? abortable(job, source) : [source]) {
    if (streaming && sample?.length === 0) continue;
    const name = streaming ? `the batch at row ${seen}` : "x";
    if (takesAny) expectSample(job.caller, name, sample);
    else expectOneChannel(job.caller, name, sample);
    const sampleShare = streaming ? unused * STREAM_PROGRESS_RATE : unused;
    const typical = widthOf(sample);
    const regrids = sample.isOnlyRagged && !takesAny;
    const most = regrids ? Math.sqrt(REGRIDDED_CELLS / typical) : maxRows(takesAny ? typical : sample.points.length);
    const step = Math.max(1, Math.floor(most));
    const batchOf = (from: number, to: number): Curves => {
      const rows = job.own(sample.slice(from, to));
      return regrids ? job.own(onOwnPoints(rows)) : rows;
    };
    for (let from = 0; from < sample.length; from += step) {
      const to = Math.min(sample.length, from + step);
      job.stage((sampleShare * (to - from)) / sample.length);
      await job.scope(() => job.part(0, 1, () => visit(batchOf(from, to), seen + from)));
      await job.checkpoint(1);
    }
    seen += sample.length;
    unused -= sampleShare;
  }
  if (seen === 0) throw new TensorFdaError("INVALID_INPUT", job.caller, "the stream holds no curves");
  job.stage(unused);
  return seen;
}

/** For curves that are only ragged: the values that `map` gives small dense batches, at the same points. */
export async function mapRegridded(
  job: Job,
  x: Curves,
  map: (batch: Curves, firstRow: number) => Promise<Curves>,
): Promise<Curves> {
  const { starts, columns } = x.ragged as RaggedRows;
  const values = new Float64Array(columns.length);
  await forEachBatch(job, x, {}, async (batch, firstRow) => {
    const mapped = await (await map(batch, firstRow)).dense(job, "float64");
    const [own, m] = [batch.ragged as RaggedRows, batch.points.length];
    for (let i = 0; i < batch.length; i++) {
      for (let k = own.starts[i]; k < own.starts[i + 1]; k++)
        values[starts[firstRow] + k] = mapped[i * m + own.columns[k]];
    }
  });
  return job.own(x.withRagged({ starts, columns, values }));
}
