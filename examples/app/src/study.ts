import type { Curves, Step, Table } from "tensorfda";
import type { FileTable, ReadOptions } from "tensorfda/io";

/** A file that has been read, and holds at least one curve column. */
export interface Dataset {
  table: FileTable;
  /** The options that it took; further files are read with them too. */
  options: ReadOptions;
}

/** The curves that the analyses work on, and how they were made from the data set. */
export interface Study extends Pick<Dataset, "options"> {
  table: Table;
  /** The curve column. */
  curve: string;
  group?: string;
  /** What made `curves` of that column. */
  steps: Step[];
  curves: Curves;
  /** Whether they have only a few points each, which few analyses can take. */
  isSparse: boolean;
  /** Whether any channels share their grid. */
  hasOneGrid: boolean;
  /** The sparse curves themselves, where smooth components are to be fitted to those. */
  pooled?: Curves;
  /** The title of an axis of their values; channels have their own names. */
  valueLabel?: string;
}

const MOST_CLASSES = 50;

export const scalarNames = (table: Table): string[] => table.names.filter((name) => table.typeOf(name) !== "curves");

export const isMissing = (cell: unknown): boolean => cell === null || Number.isNaN(cell);

/** The columns that divide the rows into a few groups, text columns first. */
export function factorNames(table: Table): string[] {
  const divides = (name: string): boolean => {
    const levels = new Set(table.scalars(name).filter((cell) => !isMissing(cell))).size;
    return table.typeOf(name) !== "date" && levels >= 2 && levels <= Math.min(MOST_CLASSES, table.length / 2);
  };
  const isNumeric = (name: string): number => Number(table.typeOf(name) === "number");
  return scalarNames(table)
    .filter(divides)
    .sort((a, b) => isNumeric(a) - isNumeric(b));
}

/** The columns of numbers that measure something, rather than count the rows off. */
export function measureNames(table: Table): string[] {
  return table.names.filter((name) => {
    if (table.typeOf(name) !== "number") return false;
    const values = table.numbers(name).filter((value) => !Number.isNaN(value));
    const isId = values.every((value, row) => Number.isInteger(value) && (row === 0 || value > values[row - 1]));
    return new Set(values).size > 2 && !isId;
  });
}

/** Curves as columns of a table: one under this name, or one for each channel. */
export function columnsOf(x: Curves, name: string): Record<string, Curves> {
  return x.channelNames.length > 0
    ? Object.fromEntries(x.channelNames.map((own) => [own, x.channel(own)]))
    : { [name]: x };
}

/** Whether a typical curve has fewer than a third of the grid's points. */
export async function isSparse(x: Curves): Promise<boolean> {
  if (!x.hasGaps) return false;
  const some = await Promise.all(
    Object.values(columnsOf(x, "x")).map(async (part) => {
      const rows = await part.take([...new Array<number>(Math.min(200, part.length)).keys()]).toPoints();
      return rows.reduce((sum, { grid }) => sum + grid.length, 0) < (rows.length * part.grid.length) / 3;
    }),
  );
  return some.includes(true);
}

/** The scalar columns of a table followed by results; a result whose name is taken gets a suffix. */
export function withResults(
  table: Table,
  results: readonly (readonly [string, readonly (string | number | boolean)[]])[],
): Table {
  const names = scalarNames(table);
  const free = (name: string): string => (names.includes(name) ? free(`${name}_new`) : name);
  return table.select(names).withColumns(Object.fromEntries(results.map(([name, cells]) => [free(name), cells])));
}
