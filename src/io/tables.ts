import { ambiguous } from "../table/advice.js";
import type { Table } from "../table/table.js";
import { type ByteStream, joinBytes, peek, totalLength } from "./bytes.js";
import { detectContainer, detectText, HEAD_BYTES } from "./detect.js";
import { unpack } from "./packing/unpack.js";
import { Zip } from "./packing/zip.js";
import { LIMITS, type Reading } from "./reading.js";
import { TextFile } from "./text/decode.js";

/** Each is loaded when a file needs it. */
const BINARY_READERS = {
  arrow: async () => (await import("./formats/arrow.js")).readArrow,
  parquet: async () => (await import("./formats/parquet.js")).readParquet,
  npy: async () => (await import("./formats/npy.js")).readNpy,
  mat: async () => (await import("./formats/mat.js")).readMat,
  r: async () => (await import("./r/read-r.js")).readR,
};

/** A workbook in a gzipped archive has three. */
const MOST_WRAPPINGS = 3;

/** The tables in a file, as its format's reader makes them: one, or several batches if the reading streams. */
export async function* tablesOf(reading: Reading, input: ByteStream, wrappings = 0): AsyncGenerator<Table> {
  if (wrappings > MOST_WRAPPINGS)
    throw reading.tooLarge(`the file is packed over ${MOST_WRAPPINGS} times; unpack it first`);
  const { head, all } = await peek(input.chunks, (pieces) => totalLength(pieces) >= HEAD_BYTES);
  const stream = { chunks: all, size: input.size };
  const kind = detectContainer(reading, joinBytes(head));
  if (kind === "zip") yield* zipTables(reading, new Zip(reading, await reading.whole(stream)), wrappings);
  else if (kind === "text") yield* textTables(reading, stream);
  else if (kind === "gzip" || kind === "bzip2" || kind === "xz") {
    reading.report.compression ??= kind;
    yield* tablesOf(reading, await unpack(reading, kind, stream), wrappings + 1);
  } else {
    reading.report.format = kind;
    const bytes = await reading.whole(stream);
    const readBinary = await BINARY_READERS[kind]();
    yield await readBinary(reading, bytes);
  }
}

async function* textTables(reading: Reading, input: ByteStream): AsyncGenerator<Table> {
  const limit = reading.batchCells < Infinity ? Infinity : LIMITS.textBytes;
  const file = await TextFile.open(reading, { chunks: reading.limited(input, limit), size: input.size });
  const format = (reading.report.format = reading.settings.format ?? detectText(await file.start(1)));
  if (format === "csv") yield* (await import("./formats/csv.js")).readCsv(reading, file);
  else if (format === "ts") yield await (await import("./formats/ts.js")).readTs(reading, file.texts());
  else if (format === "arff") yield await (await import("./formats/arff.js")).readArff(reading, file.texts());
  else if (format === "jcamp") yield await (await import("./formats/jcamp.js")).readJcamp(reading, file.texts());
  else yield* (await import("./formats/json.js")).readJson(reading, file.texts());
}

async function* zipTables(reading: Reading, zip: Zip, wrappings: number): AsyncGenerator<Table> {
  const { names } = zip;
  if (names.includes("[Content_Types].xml") || names.includes("xl/workbook.xml")) {
    reading.report.format = "xlsx";
    yield* (await import("./formats/xlsx.js")).readXlsx(reading, zip);
    return;
  }
  if (names.includes("mimetype")) throw reading.invalid("the file is an OpenDocument file; save it as .xlsx or CSV");
  const files = names.filter((name) => !/\/$|^__MACOSX\/|(?:^|\/)\./.test(name));
  const { object } = reading.settings;
  if (files.length === 0) throw reading.invalid("the zip archive is empty");
  if (object === undefined && files.length > 1 && files.every((name) => name.endsWith(".npy"))) {
    [reading.report.format, reading.report.compression] = ["npy", reading.report.compression ?? "zip"];
    yield await (await import("./formats/npz.js")).readNpz(reading, zip, files);
    return;
  }
  if (object === undefined && files.length > 1) {
    throw ambiguous(reading.caller, `the archive holds ${files.length} files`, "object", files.slice(0, 12));
  }
  const named = files.find((name) => name === object || name === `${object}.npy`);
  if (!named && files.length > 1) throw reading.lacks("the archive has no file", object ?? "", files);
  if (named) reading.settings.object = undefined;
  reading.report.compression ??= "zip";
  reading.report.object = named ?? files[0];
  yield* tablesOf(reading, zip.open(reading.report.object), wrappings + 1);
}
