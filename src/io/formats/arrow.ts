import { CompressionType, getCompressionCodec, setCompressionCodec, tableFromIPC } from "@uwdata/flechette";
import { decompressZstd } from "hyparquet-compressors";
import { messageOf } from "../../../kernels/runtime/error.js";
import type { Table } from "../../table/table.js";
import { latin1 } from "../bytes.js";
import { decodeLz4Frame } from "../packing/lz4.js";
import { LIMITS, type Reading } from "../reading.js";
import { checkMetadata, type ColumnPart, countValues } from "./arrow-check.js";
import { type RawColumn, tableFromCells } from "./cells.js";

/** Arrow IPC, as a file (Feather) or a stream. */
export async function readArrow(reading: Reading, bytes: Uint8Array): Promise<Table> {
  try {
    const isFile = bytes[0] !== 0xff;
    if (isFile && latin1(bytes.subarray(-6)) !== "ARROW1") throw new Error("its footer is missing");
    checkMetadata(bytes, isFile);
    const source = parse(reading, bytes);
    reading.assertShape(source.numRows, source.numCols);
    const parts = source.children.flatMap((column) => column.data as readonly ColumnPart[]);
    const values = parts.reduce((sum, part) => sum + countValues(part), 0);
    // Values pass through the JavaScript heap, at eight bytes each or more.
    reading.assertBytes(8 * values, LIMITS.wholeBytes);
    reading.assertExpansion(8 * values, bytes.length);
    const columns: RawColumn[] = [];
    for (const [j, { name }] of source.schema.fields.entries()) {
      const column = source.getChildAt(j);
      if (column.length !== source.numRows) throw new Error("its columns differ in length");
      columns.push([name, column.toArray() as ArrayLike<unknown>, levelsOf(column.data as readonly ColumnPart[])]);
      await reading.job.checkpoint();
    }
    return await tableFromCells(reading, columns);
  } catch (cause) {
    if (!messageOf(cause).startsWith("Unsupported data type")) throw reading.damaged("Arrow file", cause);
    throw reading.invalid(
      `a column has a type that is not read (${messageOf(cause)}); cast it, or leave it out`,
      cause,
    );
  }
}

/** The texts of a dictionary, in its order. */
function levelsOf(parts: readonly ColumnPart[]): readonly string[] | undefined {
  const entries = [...new Set(parts.map((part) => part.cache))].flatMap((cache) => Array.from(cache ?? []));
  const levels = entries.filter((entry) => entry !== null);
  return levels.length > 0 && levels.every((level) => typeof level === "string")
    ? Object.freeze([...new Set(levels)])
    : undefined;
}

/** Flechette's codecs are global, so a host program's own are put back. */
function parse(reading: Reading, bytes: Uint8Array): ReturnType<typeof tableFromIPC> {
  const decoders = [
    [CompressionType.LZ4_FRAME, decodeLz4Frame],
    [CompressionType.ZSTD, (frame: Uint8Array, size: number) => decompressZstd(frame, new Uint8Array(size))],
  ] as const;
  const earlier = decoders.map(([type]) => getCompressionCodec(type));
  let total = 0;
  for (const [type, decoder] of decoders) {
    const decode = (frame: Uint8Array, size: number): Uint8Array => {
      reading.assertExpansion((total += size), bytes.length);
      reading.assertBytes(total, LIMITS.wholeBytes);
      return decoder(frame, size);
    };
    setCompressionCodec(type, { decode, encode: (plain) => plain });
  }
  try {
    // Typed arrays need their buffers aligned.
    return tableFromIPC(bytes.byteOffset % 8 === 0 ? bytes : bytes.slice(), { useDate: true, useBigInt: true });
  } finally {
    decoders.forEach(([type], k) => setCompressionCodec(type, earlier[k] as NonNullable<(typeof earlier)[number]>));
  }
}
