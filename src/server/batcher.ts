import { setImmediate as nextTurn } from "node:timers/promises";
import { Curves } from "../curves/curves.js";
import { sameGrid } from "../curves/grid.js";
import { concat } from "../curves/concat.js";
import { sliceScores, type TableScores } from "../pipeline/scoring.js";
import { cellsOf, scalarColumn } from "../table/column.js";
import type { Stored } from "../table/stored.js";
import { Table } from "../table/table.js";

/** The rows of one request, which has just the model's columns, and the outputs that it wants. */
export interface Query {
  rows: Table;
  probabilities: boolean;
  neighbors: boolean;
}

/** The scores of some rows, and the notes that scoring them gave. */
export interface Answer {
  scores: TableScores;
  notes: string[];
}

interface Waiting extends Query {
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

/** Requests join a batch up to this many rows, so that a small one never waits long for its company. */
const BATCH_ROWS = 4096;

/** Scores the requests that arrive together, or while the last batch runs, in one call. */
export class Batcher {
  #queue: Waiting[] = [];
  #running = false;

  constructor(private readonly score: (query: Query) => Promise<Answer>) {}

  submit(query: Query): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ ...query, resolve, reject });
      if (!this.#running) void this.#drain();
    });
  }

  async #drain(): Promise<void> {
    this.#running = true;
    while (this.#queue.length > 0) {
      // Requests that are already in a socket's buffer get to join.
      await nextTurn();
      await this.#settle(this.#takeBatch());
    }
    this.#running = false;
  }

  /** The oldest request, and those on its grids: on a union of grids, an answer could depend on the other requests. */
  #takeBatch(): Waiting[] {
    const [first, ...others] = this.#queue;
    const batch = [first];
    let rows = first.rows.length;
    this.#queue = others.filter((other) => {
      if (rows + other.rows.length > BATCH_ROWS || !sameGrids(first.rows, other.rows)) return true;
      rows += other.rows.length;
      batch.push(other);
      return false;
    });
    return batch;
  }

  /** A batch that fails or gives a note is halved until that request stands alone, and hears only of its own rows. */
  async #settle(batch: Waiting[]): Promise<void> {
    try {
      const { scores, notes } = await this.score({
        rows: batch.length === 1 ? batch[0].rows : await stack(batch.map(({ rows }) => rows)),
        probabilities: batch.some(({ probabilities }) => probabilities),
        neighbors: batch.some(({ neighbors }) => neighbors),
      });
      if (notes.length === 0 || batch.length === 1) {
        let from = 0;
        for (const waiting of batch) {
          waiting.resolve({ scores: shareOf(scores, waiting, from, (from += waiting.rows.length)), notes });
        }
        return;
      }
    } catch (error) {
      if (batch.length === 1) return batch[0].reject(error);
    }
    await this.#settle(batch.slice(0, batch.length >> 1));
    await this.#settle(batch.slice(batch.length >> 1));
  }
}

function sameGrids(a: Table, b: Table): boolean {
  return a.curveNames.every((name) => {
    const [x, y] = [a.curves(name), b.curves(name)];
    return x.gridType === y.gridType && sameGrid(x.points, y.points);
  });
}

/** The rows are on the host, so there is nothing to dispose. */
async function stack(tables: Table[]): Promise<Table> {
  const columns: [string, Stored][] = [];
  for (const [name, column] of tables[0].stored) {
    if (column instanceof Curves) columns.push([name, await concat(tables.map((rows) => rows.curves(name)))]);
    else
      columns.push([
        name,
        scalarColumn(
          "predict",
          name,
          tables.flatMap((rows) => cellsOf(rows.findScalars("predict", name))),
        ),
      ]);
  }
  return new Table(columns);
}

function shareOf(scores: TableScores, query: Query, from: number, to: number): TableScores {
  const own = sliceScores(scores, from, to);
  if (!query.probabilities) delete own.probabilities;
  if (!query.neighbors) delete own.neighbors;
  return own;
}
