import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { GapScanInput } from "./contract.js";
import { download, uploadRows } from "../../runtime/transfer.js";

export async function gapScanCpu(context: KernelContext, { mask }: GapScanInput): Promise<Tensor2D> {
  const [n, m] = mask.shape;
  const observed = await download(context, mask);
  return uploadRows(context, [n, 2 * m], (scan, from, to) => {
    scan.fill(0, 2 * m * from, 2 * m * to);
    for (let i = from; i < to; i++) {
      for (let j = 0, rank = 0; j < m; j++) {
        if (observed[i * m + j]) scan[2 * m * i + m + rank++] = j;
        scan[2 * m * i + j] = rank;
      }
    }
  });
}
