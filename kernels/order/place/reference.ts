import { bisectLeft, bisectRight } from "d3-array";
import type { KernelContext } from "../../runtime/context.js";
import { HostMatrix, type HostValues } from "../../runtime/host-matrix.js";
import { fillMatrix } from "../../runtime/precision.js";
import type { PlaceInput, Places } from "./contract.js";

export async function placeCpu(context: KernelContext, { x, sorted, tolerances }: PlaceInput): Promise<Places> {
  const [m, count] = sorted.shape;
  const counted = (countIn: (line: HostValues, value: number, tolerance: number) => number): Promise<HostMatrix> =>
    fillMatrix(context, [x, x.shape], 100 * m, (out, from, to) => {
      const values = x.peek();
      for (let j = 0; j < m; j++) {
        const line = sorted.peek().subarray(j * count, (j + 1) * count);
        for (let i = from; i < to; i++) out[i * m + j] = countIn(line, values[i * m + j], tolerances[j]);
      }
    }) as Promise<HostMatrix>;
  return {
    below: await counted((line, value, tolerance) => bisectLeft(line, value - tolerance)),
    above: await counted((line, value, tolerance) => count - bisectRight(line, value + tolerance)),
  };
}
