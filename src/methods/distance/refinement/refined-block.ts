import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly } from "../../../../kernels/runtime/context.js";
import { screen } from "../../../../kernels/reduce/screen/index.js";
import { downloadRows } from "../../../../kernels/runtime/transfer.js";
import type { Job } from "../../../core/job.js";
import { Resident } from "../../../core/resident.js";
import type { HostValues } from "../../../curves/views/dense.js";
import type { Pairing } from "./surrogate.js";
import { exactDistances, type FeaturePairing } from "./exact-pairs.js";
import { type DistanceBlock, writerOf } from "../fitted-metric.js";
import { leastAccurateKey, isAccurate } from "./rounding.js";

/** Entries that are recomputed at once. */
const REFINED_AT_ONCE = 2 ** 16;
/** Marks an entry to be recomputed; no distance is negative. */
const INEXACT = -1;

/** A matrix of keys on the device. Reading it recomputes in float64 those that lie too near their rounding error. */
export class RefinedBlock implements DistanceBlock {
  readonly #keys: Resident;
  readonly #pairing: FeaturePairing;
  readonly #floors: Float32Array;
  readonly #ceiling: number;
  readonly #symmetric: boolean;

  constructor(job: Job, keys: Tensor2D, pairing: FeaturePairing, uploaded: Pairing) {
    const errors = Array.from(uploaded.rows.sizes, (_, row) => pairing.surrogate.errorOf(uploaded, row));
    this.#floors = Float32Array.from(errors, leastAccurateKey);
    this.#ceiling = errors[0].ceiling;
    this.#symmetric = uploaded.rows === uploaded.columns;
    this.#keys = Resident.hold(job, keys);
    this.#pairing = { ...pairing, rows: pairing.rows.share(), columns: pairing.columns.share() };
  }

  async read(job: Job, into: () => HostValues): Promise<void> {
    const [rows, columns] = [this.#pairing.rows, this.#pairing.columns].map((x) => job.own(x.share()));
    const pairing = { ...this.#pairing, rows, columns };
    const keys = await this.#keys.use(job);
    const width = keys.shape[1];
    const spans = await screen(quietly(job), { x: keys, floors: this.#floors, ceiling: this.#ceiling });
    const inexactRows: number[] = [];
    await downloadRows(job, keys, (source, from, to) => {
      const target = into();
      if (pairing.surrogate.keysAreDistances) target.set(source.subarray(from * width, to * width), from * width);
      else this.#finish(source.subarray(from * width, to * width), from * width, writerOf(job, target));
      for (let row = from; row < to; row++) {
        if (this.#markInexact(source, target, row, row * width, spans)) inexactRows.push(row);
      }
    });
    const step = Math.ceil(REFINED_AT_ONCE / width);
    for (let first = 0; first < inexactRows.length; first += step) {
      await refine(job, pairing, inexactRows.slice(first, first + step), spans, into);
    }
  }

  peek(row: number, column: number): { distance: number; rough?: boolean } | undefined {
    const key = this.#keys.peek()?.[row * this.#pairing.columns.length + column];
    if (key === undefined) return undefined;
    if (this.#symmetric && row === column) return { distance: 0 };
    const rough = !isAccurate(key, this.#floors[row], this.#ceiling);
    return { distance: this.#pairing.surrogate.finish(Math.max(0, key)), rough };
  }

  dispose(): void {
    this.#keys.dispose();
    this.#pairing.rows.dispose();
    this.#pairing.columns.dispose();
  }

  #finish(keys: Float32Array, start: number, write: ReturnType<typeof writerOf>): void {
    const { surrogate } = this.#pairing;
    for (let at = 0; at < keys.length; at++)
      if (keys[at] <= this.#ceiling) write(surrogate.finish(keys[at]), start + at);
  }

  #markInexact(keys: Float32Array, target: HostValues, row: number, start: number, spans: Int32Array): boolean {
    const floor = this.#floors[row];
    let found = false;
    for (let column = spans[2 * row]; column < spans[2 * row + 1]; column++) {
      if (isAccurate(keys[start + column], floor, this.#ceiling)) continue;
      const isItself = this.#symmetric && row === column;
      target[start + column] = isItself ? 0 : INEXACT;
      found ||= !isItself;
    }
    return found;
  }
}

async function refine(
  job: Job,
  pairing: FeaturePairing,
  rows: number[],
  spans: Int32Array,
  into: () => HostValues,
): Promise<void> {
  const width = pairing.columns.length;
  const pairs = { rows: [] as number[], columns: [] as number[] };
  const marked = into();
  for (const row of rows) {
    for (let column = spans[2 * row]; column < spans[2 * row + 1]; column++) {
      if (marked[row * width + column] !== INEXACT) continue;
      pairs.rows.push(row);
      pairs.columns.push(column);
    }
  }
  const distances = await exactDistances(job, pairing, pairs);
  const write = writerOf(job, into());
  distances.forEach((distance, pair) => write(distance, pairs.rows[pair] * width + pairs.columns[pair]));
}
