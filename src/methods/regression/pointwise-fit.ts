import { range } from "d3-array";
import { arithmetic } from "../../../kernels/map/arithmetic/index.js";
import { standardize } from "../../../kernels/map/standardize/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import { quantileOf } from "../../core/quantiles.js";
import type { Random } from "../../core/random.js";
import type { Curves } from "../../curves/curves.js";
import { copyRows } from "../../curves/mask.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import { fromRows, type Matrix, matrix, transpose } from "../../linalg/matrix.js";
import { multiply, multiplyInKernels, toOperand } from "../../linalg/products.js";
import { dot, orthonormalize, rowsOf, stack } from "../../linalg/vectors.js";
/** Least squares at each point, over the curves observed there. Each array is `[columns, m]`, or `[m]`. */
export interface PointwiseFit {
  coefficients: Float64Array;
  errors: Float64Array;
  rSquared: Float64Array;
  /** For each column of the design, how many standard errors a simultaneous band reaches; empty without resamples. */
  reach: Float64Array;
}

interface Bootstrap {
  resamples: number;
  level: number;
  random: Random;
}

/** Points at which the same curves are observed. */
interface Pattern {
  rows: Int32Array;
  points: number[];
}

/** A design as `Q R`: orthonormal rows over the curves, and for each the combination of the columns that makes it. */
interface Factored {
  q: Matrix;
  inverse: Matrix;
}

/** Gives the first column that follows from those before it, if there is one. */
export function factorDesign(columns: readonly Float64Array[]): Factored | number {
  const [p, n] = [columns.length, columns[0].length];
  const basis: Float64Array[] = [];
  for (const [a, column] of columns.entries()) {
    const augmented = stack([column, columns.map((_, b) => Number(a === b))]);
    if (!(orthonormalize(augmented, basis, { size: n, tolerance: 1e-11 }) > 0)) return a;
    basis.push(augmented);
  }
  return {
    q: fromRows(basis.map((row) => row.subarray(0, n))),
    inverse: fromRows(
      basis.map((row) => row.subarray(n)),
      p,
    ),
  };
}

function patternsOf({ mask, length: n, points }: Curves): Pattern[] {
  const all = Int32Array.from(range(n));
  if (!mask) return [{ rows: all, points: range(points.length) }];
  const patterns = new Map<string, Pattern>();
  points.forEach((_, j) => {
    const rows = all.filter((i) => mask.observed[i * points.length + j]);
    const key = rows.join();
    patterns.set(key, { rows, points: [...(patterns.get(key)?.points ?? []), j] });
  });
  return [...patterns.values()];
}

/**
 * The bands come from a wild bootstrap of the largest absolute t over the points: each resample flips the signs of whole
 * residual curves, and is studentised anew.
 */
export async function fitPointwise(
  job: Job,
  x: Curves,
  design: readonly Float64Array[],
  { resamples, level, random }: Bootstrap,
): Promise<PointwiseFit> {
  const [n, m, p] = [x.length, x.points.length, design.length];
  const [coefficients, errors, rSquared] = [p * m, p * m, m].map((length) => new Float64Array(length).fill(NaN));
  const signs = new Int8Array(resamples * n).map(() => 2 * random.below(2) - 1);
  const largest = new Float64Array(p * resamples);
  const values = await x.dense(job, "float64");
  const noise = await typicalRoundingError(job, x);
  await inParts(job, patternsOf(x), ({ rows, points }) =>
    job.scope(async () => {
      const factored = rows.length > p && factorDesign(design.map((column) => copyRows(column, 1, rows)));
      if (typeof factored !== "object") {
        return job.note(
          "At some points too few curves are observed to estimate every coefficient and the noise, so the results are NaN there. Fill the gaps with interpolate, or zoom in.",
        );
      }
      const { q, inverse } = factored;
      const [count, width] = [rows.length, points.length];
      const own = x.mask
        ? new Float64Array(count * width).map((_, at) => values[rows[Math.floor(at / width)] * m + points[at % width]])
        : values;
      const observed = toOperand(job, { values: own, rows: count, columns: width });
      const { meanX, xx } = await moments(quietly(job), { x: observed, axis: "columns" });
      const y = await standardize(quietly(job), { x: observed, centers: meanX });
      const loads = await multiply(job, q, y);
      const residuals = await arithmetic(quietly(job), {
        operation: "-",
        a: y,
        b: await multiplyInKernels(job, q, loads, { transposeA: true }),
      });
      const squares = (await moments(quietly(job), { x: residuals, axis: "columns" })).xx.map((sum) =>
        sum > count * noise ** 2 ? sum : 0,
      );
      const estimates = (await multiply(job, inverse, loads, { transposeA: true })).values;
      const lengths = rowsOf(transpose(inverse).values, p).map((row) => Math.sqrt(dot(row, row)));
      points.forEach((j, at) => {
        for (let a = 0; a < p; a++) {
          coefficients[a * m + j] = estimates[a * width + at] + (a === 0 ? meanX[at] : 0);
          errors[a * m + j] = lengths[a] * Math.sqrt(squares[at] / (count - p));
        }
        if (xx[at] > count * noise ** 2) rSquared[j] = Math.max(0, 1 - squares[at] / xx[at]);
        else job.note("At some points the curves do not vary, so rSquared is NaN there.");
      });
      if (resamples === 0) return;

      // Residuals are shortened by their leverage, which this undoes.
      const leverages = rowsOf(transpose(q).values, p).map((row) => dot(row, row));
      const b = matrix(
        count,
        1,
        Float64Array.from(leverages, (leverage) => (leverage < 1 - 1e-9 ? 1 / Math.sqrt(1 - leverage) : 0)),
      );
      const restored = await arithmetic(quietly(job), { operation: "*", a: residuals, b: toOperand(job, b) });
      const sums = await moments(quietly(job), { x: restored, axis: "columns" });
      const step = Math.max(1, Math.floor(2 ** 21 / (p * (count + width))));
      for (let first = 0; first < resamples; first += step) {
        const drawn = Math.min(step, resamples - first);
        const flipped = matrix(drawn * p, count);
        for (let r = 0, at = 0; r < drawn; r++) {
          for (let a = 0; a < p; a++)
            for (let i = 0; i < count; i++)
              flipped.values[at++] = signs[(first + r) * n + rows[i]] * q.values[a * count + i];
        }
        const drawnLoads = (await multiply(job, flipped, restored)).values;
        const load = new Float64Array(p);
        const combinations = rowsOf(transpose(inverse).values, p);
        for (let r = 0; r < drawn; r++) {
          for (let at = 0; at < width; at++) {
            if (squares[at] === 0) continue;
            for (let a = 0; a < p; a++) load[a] = drawnLoads[(r * p + a) * width + at];
            const spread = Math.sqrt(
              Math.max(1e-12 * sums.xx[at], sums.xx[at] + count * sums.meanX[at] ** 2 - dot(load, load)) / (count - p),
            );
            for (let a = 0, to = first + r; a < p; a++, to += resamples)
              largest[to] = Math.max(largest[to], Math.abs(dot(load, combinations[a])) / (lengths[a] * spread));
          }
        }
        await job.checkpoint((first + drawn) / resamples);
      }
    }),
  );
  const reach = resamples > 0 ? rowsOf(largest, resamples).map((draws) => quantileOf(draws, level)) : [];
  return { coefficients, errors, rSquared, reach: Float64Array.from(reach) };
}
