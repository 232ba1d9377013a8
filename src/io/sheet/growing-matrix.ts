import { largeArray } from "../../../kernels/runtime/native/pages.js";
import { LIMITS } from "../reading.js";

/** Room beyond what is expected. Memory that is never touched costs nothing. */
const MARGIN = 1.1;

/** The values of a matrix whose rows come in blocks. */
export class GrowingMatrix {
  #values = new Float64Array(0);
  #length = 0;

  /** The next `count` values, to be filled. `expected` is a guess at the number of all. */
  extend(count: number, expected = 0): Float64Array {
    const [from, to] = [this.#length, (this.#length += count)];
    if (to > this.#values.length) {
      const wanted = expected >= to ? MARGIN * expected : 2 * from;
      const larger = largeArray(Float64Array, Math.max(to, Math.min(LIMITS.cells, Math.ceil(wanted))));
      larger.set(this.#values.subarray(0, from));
      this.#values = larger;
    }
    return this.#values.subarray(from, to);
  }

  get values(): Float64Array {
    return this.#values.subarray(0, this.#length);
  }
}
