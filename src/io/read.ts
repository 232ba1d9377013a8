import { abortable } from "../core/abortable.js";
import { Job, readRunOptions, RUN_OPTIONS } from "../core/job.js";
import { readOptions } from "../core/options.js";
import { settings } from "../core/settings.js";
import type { ByteStream } from "./bytes.js";
import { READ_OPTIONS, type ReadOptions, readSettings } from "./options.js";
import { Reading } from "./reading.js";
import type { FileTable } from "./report.js";
import { shapeTable } from "./shape.js";
import { type FileSource, openSource } from "./source.js";
import { tablesOf } from "./tables.js";

/** A batch has about this many cells, or fewer under a small memory budget. */
const BATCH_CELLS = 2 ** 20;

/**
 * Reads a table from CSV or other delimited text, JSON, JSON Lines, xlsx, Arrow IPC, Parquet, .npy, .rds or .rda,
 * compressed or not. The format is found from the content. Columns such as `x_1, x_2, …` become the curve column `x`.
 * A file that could be read in two ways is refused with `AMBIGUOUS_FILE`; the error's `cause` is `{ option, choices }`.
 *
 * @example
 * ```ts
 * const wide = await readTable("spectra.csv");
 * const long = await readTable("visits.csv", { id: "subject", arg: "day", value: "weight" });
 * ```
 */
export async function readTable(source: FileSource, options?: ReadOptions): Promise<FileTable> {
  const tables: FileTable[] = [];
  for await (const table of readFile("readTable", source, options, Infinity)) tables.push(table);
  return tables[0];
}

/**
 * The rows of `readTable` as a stream of tables. Wide CSV and JSON Lines of any length take bounded memory; other
 * formats, and files that are nested or read by column, come as one table.
 *
 * @example
 * ```ts
 * for await (const batch of readBatches("spectra.csv")) console.log(batch.length);
 * ```
 */
export function readBatches(source: FileSource, options?: ReadOptions): AsyncIterable<FileTable> {
  return readFile("readBatches", source, options, Math.min(BATCH_CELLS, settings.memoryBudget / 64));
}

async function* readFile(
  caller: string,
  source: unknown,
  options: unknown,
  batchCells: number,
): AsyncGenerator<FileTable> {
  const read = readOptions(caller, options, [...READ_OPTIONS, ...RUN_OPTIONS]);
  const run = readRunOptions(read);
  // Reading needs no backend, and a stream that held one would keep `useBackend` waiting.
  const job = new Job(caller, { family: "cpu", assertActive: () => undefined, release: () => undefined }, run);
  const chosen = readSettings(read);
  const streams = chosen.arg === undefined && chosen.by !== "column" && batchCells < Infinity;
  const reading = new Reading(job, chosen, streams ? batchCells : Infinity);
  await job.checkpoint();
  const opened = await openSource(caller, source);
  const file = watched(job, opened);
  job.stage(streams ? 1 : 0.6);
  try {
    let firstRow = 0;
    for await (const raw of tablesOf(reading, { ...opened, chunks: file })) {
      if (!streams) job.stage(1);
      yield await shapeTable(reading, read, raw, firstRow);
      firstRow += raw.length;
      reading.stringBytes = 0;
    }
    run.onProgress?.(1);
  } finally {
    await file.return(undefined);
  }
}

/** Moves the progress bar as bytes arrive, and lets an abort through even while the source is silent. */
async function* watched(job: Job, { chunks, size }: ByteStream): AsyncGenerator<Uint8Array> {
  let done = 0;
  for await (const chunk of abortable(job, chunks)) {
    yield chunk;
    done += chunk.length;
    await job.checkpoint(size ? Math.min(1, done / size) : done / (done + 2 ** 26));
  }
}
