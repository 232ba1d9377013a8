import { claimName } from "../estimator/parameters.js";
import type { Scalar } from "../table/column.js";
import { spread } from "../table/spread.js";
import { Table } from "../table/table.js";
import { batchToCsv } from "./write-csv.js";

// Streams of tables as text.

/** The cells that are turned into text at a time. */
const PIECE_CELLS = 2 ** 17;

/** Batches with the same columns, as a JSON array of row objects, or with a separator as CSV. */
export function tablesAsText(
  tables: AsyncIterable<Table> | Iterable<Table>,
  separator?: string,
): AsyncGenerator<string> {
  return separator === undefined ? asJson(slices(tables)) : asCsv(slices(tables), separator);
}

async function* slices(tables: AsyncIterable<Table> | Iterable<Table>): AsyncGenerator<Table> {
  for await (const data of tables) {
    const width = data.curveNames.reduce((sum, name) => sum + data.curves(name).points.length, data.names.length);
    const step = Math.ceil(PIECE_CELLS / width);
    for (let from = 0; from < data.length; from += step) {
      yield data.take(Int32Array.from({ length: Math.min(step, data.length - from) }, (_, i) => from + i));
    }
  }
}

async function* asCsv(tables: AsyncIterable<Table>, separator: string): AsyncGenerator<string> {
  let isFirst = true;
  for await (const data of tables) {
    const { header, rows } = await batchToCsv(data, { separator });
    yield isFirst ? header + rows : rows;
    isFirst = false;
  }
}

async function* asJson(tables: AsyncIterable<Table>): AsyncGenerator<string> {
  let opening = "[\n";
  for await (const data of tables) {
    const flat = data.curveNames.length > 0 ? await spread(data) : data;
    yield (
      opening +
      flat
        .toRows()
        .map((row) => JSON.stringify(row))
        .join(",\n")
    );
    opening = ",\n";
  }
  yield "\n]\n";
}

/** The table's columns other than curves, then the added ones, renamed where their names are taken. */
export function besideScalars(data: Table, added: readonly (readonly [string, readonly Scalar[]])[]): Table {
  const scalars = data.drop(data.curveNames);
  const taken = new Set(scalars.names);
  return scalars.withColumns(
    Object.fromEntries(added.map(([name, cells]) => [claimName(name, taken), cells])),
  ) as Table;
}
