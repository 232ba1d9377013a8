import { match } from "../../../../kernels/align/match/index.js";
import { arithmetic } from "../../../../kernels/map/arithmetic/index.js";
import type { RowStep } from "../../../../kernels/rows/transform/contract.js";
import { quietly } from "../../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../../kernels/runtime/error.js";
import { HostMatrix, type HostValues } from "../../../../kernels/runtime/host-matrix.js";
import type { Job } from "../../../core/job.js";
import { show } from "../../../core/options.js";
import type { Curves } from "../../../curves/curves.js";
import { sameGrid } from "../../../curves/grid.js";
import { placeColumns } from "../../../curves/mask.js";
import { toOperand } from "../../../linalg/products.js";
import type { FittedMetric } from "../fitted-metric.js";
import { hostMetric } from "./host.js";
import { transformedMatrix } from "./transforms.js";

/** `[n, channels * m]`: each channel's observed values after `steps`, from the start of its part. The job owns it. */
export async function packedChannels(
  job: Job,
  x: Curves,
  steps: readonly RowStep[] = [],
  factors?: readonly number[],
): Promise<HostMatrix> {
  const parts = x.channelNames.length > 0 ? x.channelNames.map((name) => job.own(x.channel(name))) : [x];
  const m = parts[0].points.length;
  const values = new Float64Array(x.length * parts.length * m);
  for (const [c, part] of parts.entries()) {
    const row = part.ids.findIndex((_, i) => (part.counts?.[i] ?? m) !== (parts[0].counts?.[i] ?? m));
    if (row >= 0) {
      const problem = `dtw takes one path for all channels, but those of ${x.nameOf(row)} have different numbers of points`;
      throw new TensorFdaError("MISSING_VALUES", job.caller, `${problem}; fill their gaps with interpolate`);
    }
    const packed = await transformedMatrix(job, part, { steps: ["pack", ...steps] }, { metric: "dtw", role: "first" });
    placeColumns<HostValues>(packed.peek(), m, values, c * m);
  }
  const matrix = toOperand(job, { values, rows: x.length, columns: parts.length * m });
  if (!factors?.some((factor) => factor !== 1)) return matrix;
  const b = HostMatrix.over(
    Float64Array.from({ length: matrix.columns }, (_, j) => factors[Math.floor(j / m)]),
    matrix.columns,
  );
  return arithmetic(quietly(job), { operation: "*", a: matrix, b });
}

/** Dependent time warping (Shokoohi-Yekta et al., 2017): one path, along which the channels' squared differences add up. */
export function channelWarping(window: number, steps: readonly RowStep[], weights: readonly number[]): FittedMetric {
  const factors = weights.map(Math.sqrt);
  return hostMetric((job, rows, columns) =>
    job.scope(async () => {
      const [x, y] = [
        await packedChannels(job, rows, steps, factors),
        await packedChannels(job, columns, steps, factors),
      ];
      const pairs = new Int32Array(2 * x.rows * y.rows).map((_, at) =>
        at % 2 ? (at >> 1) % y.rows : Math.floor((at >> 1) / y.rows),
      );
      return (await match(job, { x, y, pairs, channels: weights.length, window })).distances;
    }),
  );
}

export function expectOneGrid(job: Job, x: Curves, method: string): void {
  const [first, ...others] = x.channelNames.map((name) => ({ name, points: job.own(x.channel(name)).points }));
  const other = others.find(({ points }) => !sameGrid(points, first.points));
  if (!other) return;
  const problem = `${method} needs all channels on one grid, but ${show(other.name)} is on another than ${show(first.name)}`;
  throw new TensorFdaError("INVALID_GRID", job.caller, `${problem}; use interpolate(x, { grid })`);
}
