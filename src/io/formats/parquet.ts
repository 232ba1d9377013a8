import {
  type ColumnData,
  type FileMetaData,
  parquetMetadata,
  parquetRead,
  parquetSchema,
  type SchemaTree,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import type { Table } from "../../table/table.js";
import { stack } from "../../linalg/vectors.js";
import { totalLength } from "../bytes.js";
import { LIMITS, type Reading } from "../reading.js";
import { tableFromCells } from "./cells.js";

export async function readParquet(reading: Reading, bytes: Uint8Array): Promise<Table> {
  try {
    const isWhole = bytes.buffer instanceof ArrayBuffer && bytes.length === bytes.buffer.byteLength;
    const file = isWhole ? (bytes.buffer as ArrayBuffer) : new Uint8Array(bytes).buffer;
    const metadata = parquetMetadata(file);
    const schema = parquetSchema(metadata);
    const names = schema.children.map(({ element }) => element.name);
    checkChunks(metadata, schema, bytes.length);
    const chunks = metadata.row_groups.flatMap((group) => group.columns.map((column) => column.meta_data));
    const size = chunks.reduce((sum, chunk) => sum + Number(chunk?.total_uncompressed_size ?? 0), 0);
    const values = chunks.reduce((sum, chunk) => sum + Number(chunk?.num_values ?? 0), 0);
    reading.assertShape(Number(metadata.num_rows), names.length);
    // Values pass through the JavaScript heap, at eight bytes each or more.
    reading.assertBytes(Math.max(size, 8 * values), LIMITS.wholeBytes);
    reading.assertExpansion(size, bytes.length);
    const parts = new Map(names.map((name): [string, ColumnData[]] => [name, []]));
    const onChunk = (chunk: ColumnData): void => void parts.get(chunk.columnName)?.push(chunk);
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      if (rowEnd > rowStart) await parquetRead({ file, metadata, compressors, rowStart, rowEnd, onChunk });
      await reading.job.checkpoint();
      rowStart = rowEnd;
    }
    return await tableFromCells(
      reading,
      [...parts].map(([name, own]) => [name, joinChunks(own, Number(metadata.num_rows))]),
    );
  } catch (cause) {
    throw reading.damaged("Parquet file", cause);
  }
}

function leavesOf(node: SchemaTree): string[][] {
  return node.children.length > 0 ? node.children.flatMap(leavesOf) : [node.path];
}

/** If hyparquet meets a bad chunk after starting on others, their failures go unhandled and end the process. */
function checkChunks(metadata: FileMetaData, schema: SchemaTree, fileBytes: number): void {
  const expected = JSON.stringify(leavesOf(schema));
  for (const group of metadata.row_groups) {
    const chunks = group.columns.map((column) => (column.file_path ? undefined : column.meta_data));
    if (JSON.stringify(chunks.map((chunk) => chunk?.path_in_schema)) !== expected)
      throw new Error("its columns do not match its schema");
    for (const chunk of chunks) {
      const [start, size] = [
        Number(chunk?.dictionary_page_offset || chunk?.data_page_offset),
        Number(chunk?.total_compressed_size),
      ];
      if (!(start >= 0 && size >= 0 && start + size <= fileBytes)) throw new Error("a column lies outside the file");
    }
  }
}

function joinChunks(chunks: ColumnData[], length: number): ArrayLike<unknown> {
  const pieces = chunks.sort((a, b) => a.rowStart - b.rowStart).map((chunk) => chunk.columnData);
  if (totalLength(pieces) !== length) throw new Error("a column has the wrong length");
  if (pieces.every((piece) => piece instanceof Float64Array || piece instanceof Float32Array)) return stack(pieces);
  const cells: unknown[] = [];
  for (const piece of pieces) for (const cell of piece) cells.push(cell);
  return cells;
}
