import type { Stored } from "../table/stored.js";
import { Table } from "../table/table.js";
import type { Row } from "../table/types.js";
import type { DecimalMark, FileFormat } from "./options.js";

/** A curve column that a file gave. */
export interface CurveReport {
  /** Its name in the table. */
  name: string;
  /** The length of its grid. */
  points: number;
  /** The file's columns that went into it, in the order of the grid. */
  columns: string[];
}

/** How a file was read. */
export interface ReadReport {
  /** The format, after any compression. */
  format: FileFormat;
  /** What the file was packed with. */
  compression?: "gzip" | "bzip2" | "xz" | "zip";
  /** The encoding of a text file. */
  encoding?: string;
  /** What separates the cells of delimited text. */
  separator?: string;
  /** The decimal mark, where numbers were read from text and had one. */
  decimal?: DecimalMark;
  /** The sheet of a workbook. */
  sheet?: string;
  /** The part of an R, MATLAB or JSON file, or the file in an archive. */
  object?: string;
  /** `"column"` if the columns of a table became the curves. */
  by?: "column";
  /** How many rows were not data: titles, units, totals and the like. The header and empty rows are not counted. */
  skippedRows: number;
  /** `"long"` if rows were nested into curves, `"wide"` if each row holds curves, `"table"` if there are none. */
  layout: "wide" | "long" | "table";
  /** The curve columns. */
  curves: CurveReport[];
  /** Each guess that was made and each thing left out, as a sentence to show to the user. */
  notes: string[];
}

/** A table read from a file. */
export class FileTable<R = Row> extends Table<R> {
  /** How the file was read; in a stream of batches, up to this one. */
  readonly report: ReadReport;

  /** @internal */
  constructor(columns: Iterable<readonly [string, Stored]>, report: ReadReport) {
    super(columns);
    this.report = report;
    this.notes.push(...report.notes);
  }
}
