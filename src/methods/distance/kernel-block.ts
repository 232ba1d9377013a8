import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly } from "../../../kernels/runtime/context.js";
import { screen } from "../../../kernels/reduce/screen/index.js";
import { downloadRows } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { Resident } from "../../core/resident.js";
import type { HostValues } from "../../curves/views/dense.js";
import type { Operands } from "./engine.js";
import { exactDistances, type Sides } from "./exact-pairs.js";
import { type DistanceBlock, writerOf } from "./measure.js";
import { floorOf, isTrusted } from "./rounding.js";

/** Entries that are worked out again in one go. */
const REPAIRS_AT_ONCE = 2 ** 16;
/** Marks an entry to be worked out again; no distance is negative. */
const DOUBTFUL = -1;

/** A matrix of keys on the device. Reading it works out again, in float64, those that float32 cannot vouch for. */
export class KernelBlock implements DistanceBlock {
  readonly #keys: Resident;
  readonly #sides: Sides;
  readonly #floors: Float32Array;
  readonly #ceiling: number;
  readonly #symmetric: boolean;

  constructor(job: Job, keys: Tensor2D, sides: Sides, operands: Operands) {
    const errors = Array.from(operands.rows.sizes, (_, row) => sides.engine.errorOf(operands, row));
    this.#floors = Float32Array.from(errors, floorOf);
    this.#ceiling = errors[0].ceiling;
    this.#symmetric = operands.rows === operands.columns;
    this.#keys = Resident.hold(job, keys);
    this.#sides = { ...sides, rows: sides.rows.share(), columns: sides.columns.share() };
  }

  async read(job: Job, into: () => HostValues): Promise<void> {
    const sides = {
      ...this.#sides,
      rows: job.own(this.#sides.rows.share()),
      columns: job.own(this.#sides.columns.share()),
    };
    const keys = await this.#keys.use(job);
    const width = keys.shape[1];
    const spans = await screen(quietly(job), { x: keys, floors: this.#floors, ceiling: this.#ceiling });
    const doubtfulRows: number[] = [];
    await downloadRows(job, keys, (source, from, to) => {
      const target = into();
      if (sides.engine.keysAreDistances) target.set(source.subarray(from * width, to * width), from * width);
      else this.#finish(source.subarray(from * width, to * width), from * width, writerOf(job, target));
      for (let row = from; row < to; row++) {
        if (this.#markDoubtful(source, target, row, row * width, spans)) doubtfulRows.push(row);
      }
    });
    const step = Math.ceil(REPAIRS_AT_ONCE / width);
    for (let first = 0; first < doubtfulRows.length; first += step) {
      await repair(job, sides, doubtfulRows.slice(first, first + step), spans, into);
    }
  }

  dispose(): void {
    this.#keys.dispose();
    this.#sides.rows.dispose();
    this.#sides.columns.dispose();
  }

  #finish(keys: Float32Array, start: number, write: ReturnType<typeof writerOf>): void {
    const { engine } = this.#sides;
    for (let at = 0; at < keys.length; at++) if (keys[at] <= this.#ceiling) write(engine.finish(keys[at]), start + at);
  }

  #markDoubtful(keys: Float32Array, target: HostValues, row: number, start: number, spans: Int32Array): boolean {
    const floor = this.#floors[row];
    let found = false;
    for (let column = spans[2 * row]; column < spans[2 * row + 1]; column++) {
      if (isTrusted(keys[start + column], floor, this.#ceiling)) continue;
      const isItself = this.#symmetric && row === column;
      target[start + column] = isItself ? 0 : DOUBTFUL;
      found ||= !isItself;
    }
    return found;
  }
}

async function repair(
  job: Job,
  sides: Sides,
  rows: number[],
  spans: Int32Array,
  into: () => HostValues,
): Promise<void> {
  const width = sides.columns.length;
  const pairs = { rows: [] as number[], columns: [] as number[] };
  const marked = into();
  for (const row of rows) {
    for (let column = spans[2 * row]; column < spans[2 * row + 1]; column++) {
      if (marked[row * width + column] !== DOUBTFUL) continue;
      pairs.rows.push(row);
      pairs.columns.push(column);
    }
  }
  const distances = await exactDistances(job, sides, pairs);
  const write = writerOf(job, into());
  distances.forEach((distance, pair) => write(distance, pairs.rows[pair] * width + pairs.columns[pair]));
}
