import type { ScalarColumn } from "./column.js";
import { countingSort } from "../core/counting-sort.js";

/** Rows with equal keys, numbered in order of first appearance. */
export interface Grouping {
  /** Each row's group. */
  groupOf: Int32Array;
  /** Each group's first row. */
  firstRows: number[];
}

/** Numbers the distinct keys of rows as they are visited, a block at a time. Missing is a key like any other. */
export class Grouper implements Grouping {
  readonly groupOf: Int32Array;
  readonly firstRows: number[] = [];
  readonly #keys: ArrayLike<unknown>[];
  /** One level of maps a key column; the last level holds group numbers. */
  readonly #root = new Map<unknown, unknown>();

  constructor(keys: readonly ScalarColumn[], length: number) {
    this.#keys = keys.map((column) => column.values);
    this.groupOf = new Int32Array(length);
  }

  visit(from: number, to: number): this {
    for (let row = from; row < to; row++) {
      this.groupOf[row] = row > 0 && this.#continuesRun(row) ? this.groupOf[row - 1] : this.#lookUp(row);
    }
    return this;
  }

  #continuesRun(row: number): boolean {
    for (const values of this.#keys) if (values[row] !== values[row - 1]) return false;
    return true;
  }

  #lookUp(row: number): number {
    let level = this.#root;
    const last = this.#keys.length - 1;
    for (let k = 0; k < last; k++) {
      const key = this.#keys[k][row];
      if (!level.has(key)) level.set(key, new Map());
      level = level.get(key) as Map<unknown, unknown>;
    }
    const key = this.#keys[last]?.[row];
    let group = level.get(key) as number | undefined;
    if (group === undefined) level.set(key, (group = this.firstRows.push(row) - 1));
    return group;
  }
}

/** The groups of all rows, each with its members in their given order. */
export function groupRows(keys: readonly ScalarColumn[], length: number): Int32Array[] {
  const { groupOf, firstRows } = new Grouper(keys, length).visit(0, length);
  const { rows, starts } = countingSort(groupOf, firstRows.length);
  return firstRows.map((_, group) => rows.subarray(starts[group], starts[group + 1]));
}
