import { show } from "../../core/options.js";
import { stack } from "../../linalg/vectors.js";
import { isMissing, type ScalarColumn } from "../../table/column.js";
import { type CurvePlan, placeCurves } from "../../table/gather.js";
import { newCurves } from "../../table/new-curves.js";
import { Table } from "../../table/table.js";
import type { SheetColumns } from "./columns.js";
import type { Dialect } from "./dialect.js";
import { GrowingMatrix } from "./growing-matrix.js";
import { notANumber, roleOf, ScalarReader } from "./scalars.js";
import { bare, type RowBlock } from "./tokens.js";

/** Turns blocks of rows into tables. A curve's cells go straight into its matrix. */
export class TableBuilder {
  readonly #scalars = new Map<number, ScalarReader>();
  #matrices: GrowingMatrix[];
  #lines: Float64Array[] = [];
  #length = 0;
  /** Unnamed columns that the first table left out, and so all later ones. */
  #dropped?: Set<number>;

  constructor(
    readonly dialect: Dialect,
    readonly columns: SheetColumns,
  ) {
    const { names, plans } = columns;
    const { reading } = dialect;
    const gathered = new Set(plans.flatMap((plan) => plan.columns));
    names.forEach((name, j) => {
      if (gathered.has(j)) return;
      const isGrid = j === 0 && reading.settings.by === "column";
      this.#scalars.set(j, new ScalarReader(name, isGrid ? "arg" : roleOf(reading, name), dialect));
    });
    this.#matrices = plans.map(() => new GrowingMatrix());
  }

  get cells(): number {
    return this.#length * this.columns.names.length;
  }

  add(block: RowBlock): void {
    this.dialect.reading.assertShape((this.#length += block.rows.length), this.columns.names.length);
    this.dialect.learn(block);
    this.#lines.push(Float64Array.from(block.lines));
    const { rows, scanned } = block;
    [...this.#scalars].forEach(([j, reader], k) => reader.add(rows.map((row) => row[scanned ? k : j])));
    if (scanned) this.#copyCurves(scanned, rows.length);
    else this.columns.plans.forEach((plan, p) => this.#parseCurves(plan, block, this.#matrices[p]));
  }

  /** The rows added since the last call. */
  async finish(): Promise<Table> {
    const { names, plans } = this.columns;
    const { reading } = this.dialect;
    const lines = this.#lines;
    const placeOf = (reading.placeOf = (row) => `line ${stack(lines)[row]}`);
    const scalars = new Map<number, ScalarColumn>();
    const isWhole = reading.batchCells === Infinity;
    if (isWhole) reading.job.stage(0.25);
    for (const [j, reader] of this.#scalars) {
      scalars.set(j, await reader.finish(placeOf));
      await reading.job.checkpoint(isWhole ? scalars.size / this.#scalars.size : undefined);
    }
    const made = plans.map(({ points, gridType }, p) =>
      newCurves(reading.caller, this.#matrices[p].values, { points, gridType }),
    );
    [this.#matrices, this.#lines, this.#length] = [plans.map(() => new GrowingMatrix()), [], 0];
    const dropped = (this.#dropped ??= this.#findDropped(scalars));
    return new Table(placeCurves(names, plans, made, (j) => (dropped.has(j) ? undefined : scalars.get(j))));
  }

  /** Scanned rows hold the values of all curves side by side. */
  #copyCurves({ values, expectedRows }: NonNullable<RowBlock["scanned"]>, rows: number): void {
    const { plans, names } = this.columns;
    const expected = Math.min(expectedRows, this.dialect.reading.batchCells / names.length + rows);
    const source = values();
    const width = source.length / rows;
    let start = 0;
    plans.forEach(({ columns: { length: m } }, p) => {
      const into = this.#matrices[p].extend(rows * m, expected * m);
      if (m === width) into.set(source);
      else for (let i = 0; i < rows; i++) into.set(source.subarray(i * width + start, i * width + start + m), i * m);
      start += m;
    });
  }

  #findDropped(scalars: ReadonlyMap<number, ScalarColumn>): Set<number> {
    const { unnamed, counter, names } = this.columns;
    const { reading } = this.dialect;
    const cellsOf = (j: number): unknown[] => Array.from<unknown>(scalars.get(j)?.values ?? []);
    const dropped = new Set([...unnamed].filter((j) => cellsOf(j).every(isMissing)));
    const isAsked = reading.settings.ids.includes(names[0]) || reading.settings.by === "column";
    if (counter && !isAsked && cellsOf(0).every((cell, row, all) => Number(cell) === Number(all[0]) + row)) {
      dropped.add(0);
      reading.note("The first column has no name and only counts the rows, so it was left out.");
    }
    return dropped;
  }

  #parseCurves({ columns }: CurvePlan, { rows, lines }: RowBlock, matrix: GrowingMatrix): void {
    const { dialect } = this;
    const m = columns.length;
    const values = matrix.extend(rows.length * m);
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      for (let j = 0; j < m; j++) {
        const value = dialect.number(row[columns[j]], true);
        if (value === undefined || Math.abs(value) === Infinity) {
          const place = `line ${lines[i]}, column ${show(this.columns.names[columns[j]])}`;
          if (value === undefined) throw notANumber(dialect, place, row[columns[j]]);
          const problem = `${place} holds ${show(bare(row[columns[j]]))}, but a curve's values must be finite`;
          throw dialect.reading.invalid(`${problem}; correct it, or leave it empty`);
        }
        values[i * m + j] = value;
      }
    }
  }
}
