import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { HostMatrix } from "../../runtime/host-matrix.js";
import { NEGLIGIBLE, type FourierInput, type FourierParts } from "./contract.js";
import { planFourier, stockham } from "./plan.js";

export async function fourierCpu(context: KernelContext, { x }: FourierInput): Promise<FourierParts> {
  const [n, m] = x.shape;
  const { size, width, roots, chirp, filter } = planFourier(m);
  const [amplitude, phase] = [new Float64Array(n * width), new Float64Array(n * width)];
  await inBlocks(context, n, 40 * size * Math.log2(2 * size), (from, to) => {
    for (let i = from; i < to; i++) {
      const row = x.peek().subarray(i * m, (i + 1) * m);
      const chirped = new Float64Array(2 * size);
      chirped.set(chirp.map((part, at) => part * row[at >> 1]));
      // Conjugating before and after makes the second transform an inverse one.
      const convolved = conjugate(stockham(conjugate(times(stockham(chirped, roots), filter)), roots));
      const floor = NEGLIGIBLE * Float64Array.from(row).reduce((sum, value) => sum + Math.abs(value), 0);
      const parts = times(convolved.subarray(0, 2 * width), chirp).map((part) => (Math.abs(part) > floor ? part : 0));
      for (let k = 0; k < width; k++) {
        amplitude[i * width + k] = Math.hypot(parts[2 * k], parts[2 * k + 1]);
        phase[i * width + k] = Math.atan2(parts[2 * k + 1], parts[2 * k]);
      }
    }
  });
  return {
    amplitude: context.own(HostMatrix.over(amplitude, width)),
    phase: context.own(HostMatrix.over(phase, width)),
  };
}

function times(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((part, at) => (at % 2 ? part * b[at - 1] + a[at - 1] * b[at] : part * b[at] - a[at + 1] * b[at + 1]));
}

function conjugate(a: Float64Array): Float64Array {
  return a.map((part, at) => (at % 2 ? -part : part));
}
