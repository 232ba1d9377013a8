import { joinStrips, reflectRows, reflectStrips, rotateStrips } from "../../generated/eigen.js";
import type { KernelContext } from "../../runtime/context.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import type { EigenInput, Eigensystem } from "./contract.js";
import { diagonalize } from "./tridiagonal.js";

/** As in eigen.as.ts. */
const STRIP = 8;
/** Entries that the reduction, which is sequential, visits between two checkpoints. */
const ENTRIES_A_TURN = 2 ** 23;

/** The eigenvectors are built in strips of a few columns, each of which is one thread's and stays in its cache. */
export async function eigenSimd(context: KernelContext, { values, size }: EigenInput): Promise<Eigensystem> {
  const items = Math.ceil(size / STRIP);
  const [a, work, strips] = [size * size, 5 * size, items * STRIP * size].map((count) => allocate(context, 8 * count));
  a.float64().set(values);
  work.float64().fill(0);
  for (let top = size; top > 0;) {
    const steps = Math.min(top, Math.ceil(ENTRIES_A_TURN / top ** 2));
    await runSimd(context, reflectRows, { items: 1, cost: 8 * steps * top ** 2 }, { a, work, size, top, steps });
    top -= steps;
  }
  await runSimd(context, reflectStrips, { items, cost: 8 * STRIP * size ** 2 }, { a, strips, size });
  const [diagonal, offDiagonal] = [0, size].map((at) => work.float64().slice(at, at + size));
  for (const { spans, angles } of diagonalize(diagonal, offDiagonal)) {
    const sweeps = { spans, angles, count: spans.length / 2 };
    await runSimd(context, rotateStrips, { items, cost: 12 * STRIP * angles.length }, { strips, size, ...sweeps });
  }
  await runSimd(context, joinStrips, { items: size, cost: 20 * size }, { strips, out: a, size });
  work.dispose();
  strips.dispose();
  return { values: diagonal, vectors: a.detach(Float64Array) };
}
