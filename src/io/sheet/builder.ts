import { show } from "../../core/options.js";
import { stack } from "../../linalg/vectors.js";
import type { Curves } from "../../curves/curves.js";
import { isMissing, type ScalarColumn } from "../../table/column.js";
import { type CurvePlan, placeCurves } from "../../table/gather.js";
import { newCurves } from "../../table/new-curves.js";
import { Table } from "../../table/table.js";
import { totalLength } from "../bytes.js";
import type { SheetColumns } from "./columns.js";
import type { Dialect } from "./dialect.js";
import { notANumber, roleOf, ScalarReader } from "./scalars.js";
import { bare, type RowBlock } from "./tokens.js";

/** Turns blocks of rows into tables. A curve's cells go straight into its matrix. */
export class TableBuilder {
  readonly #scalars = new Map<number, ScalarReader>();
  #matrices: Float64Array[][];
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
    this.#matrices = plans.map(() => []);
  }

  get cells(): number {
    return this.#length * this.columns.names.length;
  }

  add(block: RowBlock): void {
    this.dialect.reading.assertShape((this.#length += block.rows.length), this.columns.names.length);
    this.dialect.learn(block);
    this.#lines.push(Float64Array.from(block.lines));
    for (const [j, reader] of this.#scalars) reader.add(block.rows.map((row) => row[j]));
    this.columns.plans.forEach((plan, p) => this.#matrices[p].push(this.#parseCurves(plan, block)));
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
    const made: Curves[] = [];
    for (const [p, { points, gridType }] of plans.entries()) {
      made.push(newCurves(reading.caller, await this.#joinMatrix(this.#matrices[p]), { points, gridType }));
    }
    [this.#matrices, this.#lines, this.#length] = [plans.map(() => []), [], 0];
    const dropped = (this.#dropped ??= this.#findDropped(scalars));
    return new Table(placeCurves(names, plans, made, (j) => (dropped.has(j) ? undefined : scalars.get(j))));
  }

  /** Filling fresh memory is slow enough to hold the event loop, so this pauses between blocks. */
  async #joinMatrix(blocks: readonly Float64Array[]): Promise<Float64Array> {
    const matrix = new Float64Array(totalLength(blocks));
    let at = 0;
    for (const block of blocks) {
      matrix.set(block, at);
      at += block.length;
      await this.dialect.reading.job.checkpoint();
    }
    return matrix;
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

  #parseCurves({ columns }: CurvePlan, { rows, lines }: RowBlock): Float64Array {
    const { dialect } = this;
    const m = columns.length;
    const values = new Float64Array(rows.length * m);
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
    return values;
  }
}
