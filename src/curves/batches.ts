import { TensorFdaError } from "../../kernels/runtime/error.js";
import { abortable } from "../core/abortable.js";
import type { Job } from "../core/job.js";
import { type Curves, expectCurves } from "./curves.js";

/** One sample, or a stream of batches that need never be in memory together. Batches stay the caller's to dispose. */
export type CurveSource = Curves | AsyncIterable<Curves>;

export function isStream(source: unknown): source is AsyncIterable<Curves> {
  return typeof source === "object" && source !== null && Symbol.asyncIterator in source;
}

/** A stream has no known length, so each batch takes this share of what is left of the progress bar. */
export const STREAM_PROGRESS_RATE = 0.01;

interface Batching {
  /** The share of the progress bar that the visits take. */
  share?: number;
  /** A visit's working memory for each value: batches are as large as the memory budget then allows. */
  bytesPerValue?: number;
  /** In place of that, the most curves of `m` points in a batch. */
  maxRows?: (m: number) => number;
}

/** Visits a source in batches, in order, and frees each visit's tensors after it. Returns the number of curves. */
export async function forEachBatch(
  job: Job,
  source: CurveSource,
  { share = 1, bytesPerValue = 8, maxRows = (m) => job.memoryBudget / (bytesPerValue * m) }: Batching,
  visit: (batch: Curves, firstRow: number) => Promise<void>,
): Promise<number> {
  const streaming = isStream(source);
  let seen = 0;
  let unused = share;
  for await (const sample of streaming ? abortable(job, source) : [source]) {
    if (streaming && sample?.length === 0) continue;
    expectCurves(job.caller, streaming ? `the batch at row ${seen}` : "x", sample);
    const sampleShare = streaming ? unused * STREAM_PROGRESS_RATE : unused;
    const step = Math.max(1, Math.floor(maxRows(sample.points.length)));
    for (let from = 0; from < sample.length; from += step) {
      const to = Math.min(sample.length, from + step);
      job.stage((sampleShare * (to - from)) / sample.length);
      await job.scope(() => job.part(0, 1, () => visit(job.own(sample.slice(from, to)), seen + from)));
      await job.checkpoint(1);
    }
    seen += sample.length;
    unused -= sampleShare;
  }
  if (seen === 0) throw new TensorFdaError("INVALID_INPUT", job.caller, "the stream holds no curves");
  job.stage(unused);
  return seen;
}
