import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { HostMatrix } from "../../runtime/host-matrix.js";
import { upload } from "../../runtime/transfer.js";
import { cellOf, windowStart } from "../observed/contract.js";
import { threePointSlopes } from "../slopes/differences.js";
import { EVEN_WITHIN, type RowStep, type Transformed, type TransformInput, widthAfter } from "./contract.js";

type Row = Float64Array;
type Settings = Required<Pick<TransformInput, "columns" | "split" | "points">> & {
  center?: Row;
  source: Row;
  noise: number;
};

const sum = (row: Row): number => row.reduce((total, value) => total + value, 0);
const mean = (row: Row): number => sum(row) / row.length;
const sumOfSquares = (row: Row): number => sum(row.map((value) => value * value));
const max = (row: Row): number => row.reduce((most, value) => Math.max(most, value), -Infinity);
const min = (row: Row): number => row.reduce((least, value) => Math.min(least, value), Infinity);
const divided = (row: Row, divisor: number): Row | false => divisor !== 0 && row.map((value) => value / divisor);
const one = (value: number): Row => Float64Array.of(value);

function respace(row: Row, { points, source }: Settings): Row {
  const t = points.filter((_, j) => !Number.isNaN(source[j]));
  const range = t[t.length - 1] - t[0];
  return row.map((value, j) => {
    const point = t[0] + (range * j) / (t.length - 1);
    if (!(Math.abs(point - t[j]) > (EVEN_WITHIN * range) / (t.length - 1))) return value;
    const k = Math.min(t.length - 2, cellOf(t, point));
    return row[k] + ((point - t[k]) / (t[k + 1] - t[k])) * (row[k + 1] - row[k]);
  });
}

function standardise(row: Row, { noise }: Settings): Row | false {
  if (max(row) - min(row) <= 2 * noise) return false;
  // From the first value, a high level costs no digits.
  const moved = row.map((value) => value - row[0]);
  const level = mean(moved);
  const centred = moved.map((value) => value - level);
  return divided(centred, Math.sqrt(sumOfSquares(centred) / row.length));
}

function rootSlopes(row: Row, { points, noise }: Settings): Row {
  const size = Math.min(3, row.length);
  return threePointSlopes(points, row).map((slope, k) => {
    const start = windowStart(k, size, row.length);
    const run = points[start + size - 1] - points[start];
    return Math.abs(slope) * run <= 2 * noise ? 0 : Math.sign(slope) * Math.sqrt(Math.abs(slope));
  });
}

function lagSigns(row: Row, { columns: [firstLag, endLag], noise }: Settings): Row {
  const signs: number[] = [];
  for (let lag = firstLag; lag < endLag; lag++) {
    for (let j = 0; j + lag < row.length; j++) {
      signs.push(Number(row[j] - row[j + lag] > noise) - Number(row[j + lag] - row[j] > noise));
    }
  }
  return Float64Array.from(signs);
}

const STEPS: Record<RowStep, (row: Row, settings: Settings) => Row | false> = {
  pack: (row) => row.filter((value) => !Number.isNaN(value)),
  respace,
  select: (row, { columns }) => Float64Array.from(columns, (j) => row[j]),
  centre: (row, { center }) => row.map((value, j) => value - (center?.[j] ?? 0)),
  differences: (row) => row.length > 1 && row.subarray(1).map((value, j) => value - row[j]),
  flatten(row, { noise }) {
    const [low, high] = [min(row), max(row)];
    return high - low > 2 * noise ? row : row.fill(Math.abs(low + high) > 2 * noise ? (low + high) / 2 : 0);
  },
  nonNegative: (row) => min(row) >= 0 && row,
  nonZero: (row) => !row.includes(0) && row,
  shares: (row) => divided(row, sum(row)),
  roots: (row) => row.map(Math.sqrt),
  unitLength: (row) => divided(row, Math.sqrt(sumOfSquares(row))),
  standardise,
  rootSlopes,
  lagSigns,
  sum: (row) => one(sum(row)),
  mean: (row) => one(mean(row)),
  sumOfSquares: (row) => one(sumOfSquares(row)),
  max: (row) => one(max(row)),
  min: (row) => one(min(row)),
  smallest: (row) => one(row.some(Boolean) ? min(row.filter(Boolean).map(Math.abs)) : 0),
  rise: (row) => one(row[row.length - 1] - row[0]),
  ratioOfMeans(row, { split, noise }) {
    const divisor = mean(row.subarray(split));
    return Math.abs(divisor) > noise && one(Math.abs(mean(row.subarray(0, split)) / divisor));
  },
};

export async function transformRowsCpu(context: KernelContext, input: TransformInput): Promise<Transformed> {
  const { x, steps, errors, frame, columns = new Int32Array(0), split = 0, points = new Float64Array(0) } = input;
  const [n, m] = x.shape;
  const width = widthAfter(input, m);
  const values = new Float64Array(n * width).fill(NaN);
  const [sizes, failures] = [new Float32Array(n), new Uint8Array(n)];
  await inBlocks(context, n, 16 * Math.max(m, width), (from, to) => {
    for (let i = from; i < to; i++) {
      const source = new Float64Array(x.peek().subarray(i * m, (i + 1) * m));
      const settings = { columns, split, points, center: input.center, source, noise: errors?.[i] ?? 0 };
      let row: Row | false = source;
      for (let place = 0; row && place < steps.length; place++) {
        row = STEPS[steps[place]](row, settings);
        if (!row) failures[i] = place + 1;
      }
      const result = values.subarray(i * width, (i + 1) * width);
      if (row) result.set(row);
      if (!frame) continue;
      result.forEach((value, j) => (result[j] = (value - frame.shifts[j]) * frame.factors[j] || 0));
      sizes[i] = max(result.map(Math.abs));
    }
  });
  if (frame) return { values: upload(context, new Float32Array(values), [n, width]), sizes, failures };
  return { values: context.own(HostMatrix.over(values, width)), sizes, failures };
}
