import { isMissing } from "./column.js";
import { Table } from "./table.js";

/** The rows that have a value in each of these columns, and a point on the curve. */
export function completeRows(data: Table, { counts }: { counts?: Int32Array }, names: readonly string[]): Table {
  const columns = names.map((name) => data.scalars(name));
  return data.filter(
    Array.from(
      { length: data.length },
      (_, row) => counts?.[row] !== 0 && !columns.some((cells) => isMissing(cells[row])),
    ),
  );
}
