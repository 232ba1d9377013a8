import { advise } from "../../table/advice.js";
import type { Table } from "../../table/table.js";
import { peek, totalLength } from "../bytes.js";
import { isSpectralName } from "../orientation.js";
import type { Reading } from "../reading.js";
import { bodyRows, joinBlocks, skipRows, sliceBlock, withoutEmptyRows, withoutTrailer } from "./body.js";
import { TableBuilder } from "./builder.js";
import { classHeader, planColumns } from "./columns.js";
import { Dialect } from "./dialect.js";
import { findHeader, SAMPLE_ROWS } from "./header.js";
import { bare, isNumber, type RowBlock, type Token } from "./tokens.js";

/** The sample stops short of its rows once it has this many cells. */
const SAMPLE_CELLS = 2 ** 18;

/** Tables from rows of cells as people lay them out, in a CSV file or a worksheet. `onPlanned` may start scanning. */
export async function* readSheet(
  reading: Reading,
  blocks: AsyncIterable<RowBlock>,
  onPlanned?: (builder: TableBuilder, header: readonly Token[]) => void,
): AsyncGenerator<Table> {
  const { head, all } = await peek(withoutEmptyRows(blocks), isEnough);
  if (head.length === 0) throw reading.invalid("the file is empty, or has only empty rows");
  await reading.job.checkpoint();
  const sample = sliceBlock(joinBlocks(head), 0, SAMPLE_ROWS);
  for (const row of sample.rows) reading.assertShape(1, row.length);
  const { header, firstData, first } = findHeader(reading, sample);
  const above = sliceBlock(sample, 0, header < 0 ? firstData : header);
  skipRows(reading, above, "a title");
  if (header >= 0) skipRows(reading, sliceBlock(sample, header + 1, firstData), "part of the header");
  if (first === "grid" && !reading.settings.by) {
    const advice = `otherwise, pass ${advise("by", "row")}`;
    reading.note(`There is no header. The first column was taken as the grid, and each other as a curve; ${advice}.`);
    [reading.settings.by, reading.batchCells] = ["column", Infinity];
  }
  const data = sample.rows.slice(firstData);
  const columns = planColumns(reading, first === "class" ? classHeader(reading, data) : sample.rows[header], data);
  const builder = new TableBuilder(new Dialect(reading, data), columns);
  const shape = {
    header: sample.rows[header] ?? [],
    firstLine: firstData > 0 ? sample.lines[Math.min(firstData, sample.lines.length) - 1] + 1 : 0,
    width: columns.names.length,
    labels: data.map((row) => bare(row[0])),
  };
  const isSpectrum =
    reading.settings.by === "column" || (isSpectralName(columns.names[0]) && isNumber(shape.labels[0] ?? ""));
  const body =
    isSpectrum && reading.settings.skipFooter === undefined ? withoutTrailer(reading, all, shape.firstLine) : all;
  if (body === all) onPlanned?.(builder, shape.header);
  for await (const block of bodyRows(reading, body, shape)) {
    await reading.job.checkpoint();
    if (builder.cells >= reading.batchCells) {
      reading.isPartial = true;
      yield await builder.finish();
    }
    builder.add(block);
  }
  if (builder.cells === 0 && !reading.isPartial) reading.note("There are no rows below the header.");
  if (builder.cells > 0 || !reading.isPartial) yield await builder.finish();
}

function isEnough(head: readonly RowBlock[]): boolean {
  const rows = head.flatMap((block) => block.rows);
  return rows.length >= SAMPLE_ROWS || (rows.length >= 8 && totalLength(rows) >= SAMPLE_CELLS);
}
