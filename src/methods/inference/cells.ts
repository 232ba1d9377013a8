/** Rows in groups that agree on some variables. */
export interface Cells {
  count: number;
  /** The rows, cell after cell. */
  rows: Int32Array;
  /** Cell `c` is `rows[starts[c]]` up to, but not including, `rows[starts[c + 1]]`. */
  starts: Int32Array;
  sizes: Int32Array;
}

export interface Grouping {
  count: number;
  cellOf: Int32Array;
}

/** Numbers the distinct combinations of values in order of appearance. Without columns, all rows are one group. */
export function groupRows(n: number, columns: readonly ArrayLike<unknown>[]): Grouping {
  let grouping: Grouping = { count: 1, cellOf: new Int32Array(n) };
  for (const column of columns) {
    const { count, cellOf } = numberValues(column);
    grouping =
      grouping.count === 1
        ? { count, cellOf }
        : numberValues(Float64Array.from(grouping.cellOf, (cell, i) => cell * count + cellOf[i]));
  }
  return grouping;
}

function numberValues(values: ArrayLike<unknown>): Grouping {
  const numbers = new Map<unknown, number>();
  const cellOf = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    let cell = numbers.get(values[i]);
    if (cell === undefined) numbers.set(values[i], (cell = numbers.size));
    cellOf[i] = cell;
  }
  return { count: numbers.size, cellOf };
}

export function sortIntoCells({ count, cellOf }: Grouping): Cells {
  const sizes = new Int32Array(count);
  for (const cell of cellOf) sizes[cell]++;
  const starts = new Int32Array(count + 1);
  for (let cell = 0; cell < count; cell++) starts[cell + 1] = starts[cell] + sizes[cell];
  const next = starts.slice();
  const rows = new Int32Array(cellOf.length);
  for (let row = 0; row < rows.length; row++) rows[next[cellOf[row]]++] = row;
  return { count, rows, starts, sizes };
}

/** The first row of each cell, which stands for all of them. */
export function firstRows({ count, rows, starts }: Cells): Int32Array {
  return starts.slice(0, count).map((start) => rows[start]);
}
