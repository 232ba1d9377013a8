import { TensorFdaError } from "../../kernels/runtime/error.js";
import { abortable } from "../core/abortable.js";
import { Job, readRunOptions, RUN_OPTIONS } from "../core/job.js";
import { readOptions, show } from "../core/options.js";
import { settings } from "../core/settings.js";
import { Table } from "../table/table.js";
import type { Row } from "../table/types.js";
import type { ByteStream } from "./bytes.js";
import { fileNames, inFile, joinFiles, MOST_FILES } from "./many.js";
import { READ_OPTIONS, readSettings, type ReadOptionReader, type ReadOptions } from "./options.js";
import { Reading, type ReadingHints } from "./reading.js";
import type { FileTable } from "./report.js";
import { shapeTable } from "./shape.js";
import { openSource, type FileSource } from "./source.js";
import { tablesOf } from "./tables.js";

/** A batch has about this many cells, or fewer under a small memory budget. */
const BATCH_CELLS = 2 ** 20;

/**
 * Reads a table from CSV or other delimited text, JSON, JSON Lines, xlsx, Arrow IPC, Parquet, .npy, .npz, .rds, .rda,
 * .mat, .ts, .arff or JCAMP-DX, compressed or not. The format is found from the content. Columns such as `x_1, x_2, …`
 * become the curve column `x`. A list of files gives one table, in which their names label the rows.
 * A file that could be read in two ways is refused with `AMBIGUOUS_FILE`; the error's `cause` is `{ option, choices }`.
 *
 * @example
 * ```ts
 * const wide = await readTable("spectra.csv");
 * const long = await readTable("visits.csv", { id: "subject", arg: "day", value: "weight" });
 * ```
 */
export async function readTable<R = Row>(
  source: FileSource | readonly FileSource[],
  options?: ReadOptions,
): Promise<FileTable<R>> {
  const tables: FileTable[] = [];
  for await (const table of readFiles("readTable", source, options)) tables.push(table);
  return tables[0] as Table<unknown> as FileTable<R>;
}

/**
 * The rows of `readTable` as a stream of tables. Wide CSV and JSON Lines of any length take bounded memory; other
 * formats, lists of files, and files that are nested or read by column, come as one table.
 *
 * @example
 * ```ts
 * for await (const batch of readBatches("spectra.csv")) console.log(batch.length);
 * ```
 */
export function readBatches(
  source: FileSource | readonly FileSource[],
  options?: ReadOptions,
): AsyncIterable<FileTable> {
  return readFiles("readBatches", source, options);
}

/** What `readTable` and `readBatches` do, with the hints that the command has. */
export async function* readFiles(
  caller: "readTable" | "readBatches",
  source: unknown,
  options: unknown,
  hints: Omit<ReadingHints, "batchCells"> = {},
): AsyncGenerator<FileTable> {
  const read = readOptions(caller, options, [...READ_OPTIONS, ...RUN_OPTIONS]);
  const run = readRunOptions(read);
  // Reading needs no backend, and a stream that held one would keep `useBackend` waiting.
  const job = new Job(caller, { family: "cpu", assertActive: () => undefined, release: () => undefined }, run);
  const batchCells = caller === "readTable" ? Infinity : Math.min(BATCH_CELLS, settings.memoryBudget / 64);
  if (Array.isArray(source)) yield await readList(job, read, source, hints);
  else yield* readFile(job, read, source, { ...hints, batchCells });
  run.onProgress?.(1);
}

/** Files of one kind mostly say the same, so a note is given once, with the name of the first. */
async function readList(job: Job, read: ReadOptionReader, sources: unknown[], hints: ReadingHints): Promise<FileTable> {
  const { caller } = job;
  if (sources.length === 0) throw new TensorFdaError("INVALID_INPUT", caller, "the list of files is empty");
  if (sources.length > MOST_FILES) {
    throw new TensorFdaError(
      "TOO_LARGE",
      caller,
      `${sources.length} files pass the limit of ${MOST_FILES}; read them in parts`,
    );
  }
  readSettings(read);
  const names = fileNames(sources);
  const files: FileTable[] = [];
  const said = new Set<string>();
  for (const [k, source] of sources.entries()) {
    const once = (note: string): string | undefined => {
      const kind = note.replace(/\(".*"\)|\d+/g, "");
      return said.has(kind) ? undefined : (said.add(kind), `${show(names[k])}: ${note}`);
    };
    const readOne = async (): Promise<void> => {
      for await (const file of readFile(job, read, source, { ...hints, needsCurves: true })) files.push(file);
    };
    await job
      .part(k / sources.length, (k + 1) / sources.length, () => job.rewordNotes(once, readOne))
      .catch((error: unknown) => Promise.reject(inFile(error, caller, names[k])));
  }
  return joinFiles(job, files, names);
}

async function* readFile(
  job: Job,
  read: ReadOptionReader,
  source: unknown,
  hints: ReadingHints,
): AsyncGenerator<FileTable> {
  const { caller } = job;
  const { batchCells = Infinity } = hints;
  const chosen = readSettings(read);
  const streams = chosen.arg === undefined && chosen.by !== "column" && batchCells < Infinity;
  const reading = new Reading(job, chosen, { ...hints, batchCells: streams ? batchCells : Infinity });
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
