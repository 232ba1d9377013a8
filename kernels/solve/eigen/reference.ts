import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { addMultiple, dot } from "../gram-schmidt.js";
import type { EigenInput, Eigensystem } from "./contract.js";
import { diagonalize, type Sweeps } from "./tridiagonal.js";

/** The square of a shorter row could underflow. */
const NEGLIGIBLE_LENGTH = 1e-100;

export async function eigenCpu(context: KernelContext, { values, size }: EigenInput): Promise<Eigensystem> {
  const a = Array.from({ length: size }, (_, i) => values.slice(i * size, i * size + i + 1));
  const vectors = new Float64Array(size * size);
  const rows = a.map((_, i) => vectors.subarray(i * size, (i + 1) * size).fill(1, i, i + 1));
  const offDiagonal = new Float64Array(size);
  await inBlocks(context, size - 1, 4 * size * size, (from, to) => {
    for (let i = size - 1 - from; i > size - 1 - to; i--) offDiagonal[i - 1] = reflect(a, i, rows);
  });
  const diagonal = Float64Array.from(a, (row, i) => row[i]);
  for (const sweeps of diagonalize(diagonal, offDiagonal)) await rotate(context, rows, sweeps);
  return { values: diagonal, vectors };
}

/** Applies to `a` and to `rows` the reflection `I - v v'` that leaves row `i` one entry before its diagonal: the result. */
function reflect(a: Float64Array[], i: number, rows: Float64Array[]): number {
  const v = a[i].slice(0, i);
  const length = Math.sqrt(dot(v, v));
  if (length < NEGLIGIBLE_LENGTH) return 0;
  const entry = v[i - 1] > 0 ? -length : length;
  v[i - 1] -= entry;
  const divisor = Math.sqrt(-entry * v[i - 1]);
  v.forEach((value, j) => (v[j] = value / divisor));

  const w = new Float64Array(i);
  for (let r = 0; r < i; r++) {
    w[r] = dot(a[r], v);
    addMultiple(w, a[r].subarray(0, r), v[r]);
  }
  addMultiple(w, v, -dot(v, w) / 2);
  for (let r = 0; r < i; r++) for (let j = 0; j <= r; j++) a[r][j] -= v[r] * w[j] + w[r] * v[j];

  const along = new Float64Array(rows.length);
  v.forEach((weight, r) => addMultiple(along, rows[r], weight));
  v.forEach((weight, r) => addMultiple(rows[r], along, -weight));
  return entry;
}

function rotate(context: KernelContext, rows: Float64Array[], { spans, angles }: Sweeps): Promise<void> {
  let at = 0;
  return inBlocks(context, spans.length / 2, 4 * rows.length ** 2, (from, to) => {
    for (let sweep = from; sweep < to; sweep++) {
      for (let i = spans[2 * sweep]; i < spans[2 * sweep + 1]; i++, at += 2) {
        const [upper, lower, cos, sin] = [rows[i], rows[i + 1], angles[at], angles[at + 1]];
        for (let j = 0; j < upper.length; j++) {
          const value = upper[j];
          upper[j] = cos * value + sin * lower[j];
          lower[j] = cos * lower[j] - sin * value;
        }
      }
    }
  });
}
