/** `[queries, k]`, nearest first; equal distances are in the order of their rows. */
export interface Nearest {
  rows: Int32Array;
  distances: Float64Array;
}

const NO_ROW = 2 ** 31 - 1;

/** Collects each query's `k` nearest rows on the host, from candidates in any order. */
export class TopK {
  readonly #rows: Int32Array;
  readonly #distances: Float64Array;

  constructor(
    queries: number,
    readonly k: number,
  ) {
    this.#rows = new Int32Array(queries * k).fill(NO_ROW);
    this.#distances = new Float64Array(queries * k).fill(Infinity);
  }

  offer(query: number, row: number, distance: number): void {
    const root = query * this.k;
    if (this.#isBehind(root, row, distance)) this.#replaceRoot(root, this.k, row, distance);
  }

  /** Sorts in place; no more may be offered afterwards. */
  finish(): Nearest {
    for (let root = 0; root < this.#rows.length; root += this.k) {
      for (let size = this.k - 1; size > 0; size--) {
        const [row, distance] = [this.#rows[root + size], this.#distances[root + size]];
        this.#rows[root + size] = this.#rows[root];
        this.#distances[root + size] = this.#distances[root];
        this.#replaceRoot(root, size, row, distance);
      }
    }
    return { rows: this.#rows, distances: this.#distances };
  }

  #isBehind(slot: number, row: number, distance: number): boolean {
    return this.#distances[slot] > distance || (this.#distances[slot] === distance && this.#rows[slot] > row);
  }

  /** Each query's entries form a heap with the farthest at its root. */
  #replaceRoot(root: number, size: number, row: number, distance: number): void {
    let slot = root;
    for (let child = root + 1; child < root + size; child = 2 * slot - root + 1) {
      if (child + 1 < root + size && this.#isBehind(child + 1, this.#rows[child], this.#distances[child])) child++;
      if (!this.#isBehind(child, row, distance)) break;
      this.#rows[slot] = this.#rows[child];
      this.#distances[slot] = this.#distances[child];
      slot = child;
    }
    this.#rows[slot] = row;
    this.#distances[slot] = distance;
  }
}
