import { inBlocks, within } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { show } from "../core/options.js";
import { stack } from "../linalg/vectors.js";
import { expectChannels, mapChannels } from "./channels.js";
import { readInterpolation } from "./create.js";
import { type CurveLayout, Curves, expectCurves, expectSample, type Interpolation } from "./curves.js";
import { expectRoom } from "./grid-rule.js";
import { widestUnion } from "./stores/ragged.js";
import { identicalGrids } from "./grid.js";
import { showPoint } from "./show-point.js";
import { nearestColumns, snapToGrid, unionOfGrids } from "./snap.js";
import type { RaggedRows } from "./stores/store.js";

/** Options of `concat`. */
export interface ConcatOptions extends RunOptions {
  /** The result's rule between observed points. Needed only where the samples' rules differ. */
  interpolation?: Interpolation;
}

/** Options of `combine`. */
export interface CombineOptions extends ConcatOptions {
  /** What to do where two pieces give a curve different values at one point. Default `"error"`. */
  overlap?: "error" | "first" | "last";
}

/** The curves of several samples, one sample after another, on the union of their grids. Values are unchanged. */
export async function concat(samples: readonly Curves[], options?: ConcatOptions): Promise<Curves> {
  return runJob("concat", options, ["interpolation"], async (job, read) => {
    const joined = await joinRows(job, samples, readInterpolation(read, "interpolation"));
    const m = joined.points.length;
    if (joined.channelNames.length === 0 && samples.some((x) => x.length > 0 && x.points.length < m && !x.hasGaps)) {
      job.note(
        `The samples are on different grids, so the result has gaps on the union of ${m} points. To avoid them, interpolate all onto one grid.`,
      );
    }
    return joined;
  });
}

export async function joinRows(job: Job, list: readonly Curves[], rule?: Interpolation): Promise<Curves> {
  const samples = readSamples(job.caller, "samples", list);
  const [first] = samples;
  for (const x of samples) expectChannels(job.caller, x, first.channelNames);
  if (first.channelNames.length > 0) {
    return mapChannels(job, first, (_, name) =>
      joinRows(
        job,
        samples.map((x) => job.own(x.channel(name))),
        rule,
      ),
    );
  }
  const rows = samples.reduce((sum, x) => sum + x.length, 0);
  const ids = samples.some((x) => x.layout.ids) ? samples.flatMap((x) => x.ids) : null;
  const layout = commonLayout(job.caller, samples, rule);
  const m = layout.points.length;
  const cells = samples.reduce((sum, x) => sum + (x.ragged?.values.length ?? x.length * x.points.length), 0);
  if (samples.some((x) => x.ragged) || m > widestUnion(rows, cells)) {
    return first.withRagged(await raggedRows(job, samples, layout.points), { ...layout, ids });
  }
  const values = new Float64Array(rows * m);
  if (samples.some((x) => x.points.length < m)) values.fill(NaN);
  let firstRow = 0;
  for (const x of samples) {
    const context = within(job, firstRow / rows, (firstRow + x.length) / rows);
    const columns = nearestColumns(layout.points, x.points);
    const width = columns.length;
    const source = await job.scope(() => x.dense(job, "float64"));
    await inBlocks(context, x.length, width, (from, to) => {
      if (width === m) return values.set(source.subarray(from * m, to * m), (firstRow + from) * m);
      for (let i = from; i < to; i++) {
        for (let j = 0; j < width; j++) values[(firstRow + i) * m + columns[j]] = source[i * width + j];
      }
    });
    firstRow += x.length;
  }
  return first.withHostValues(job.caller, values, { ...layout, ids });
}

/** The rows of all the samples, on a grid that has their points. Gaps are entries that are NaN. */
async function raggedRows(job: Job, samples: readonly Curves[], grid: Float64Array): Promise<RaggedRows> {
  const starts = new Int32Array(samples.reduce((sum, x) => sum + x.length, 1));
  const [columns, values]: ArrayLike<number>[][] = [[], []];
  let row = 0;
  for (const x of samples) {
    const { ragged, points } = x;
    const places = identicalGrids(grid, points) ? undefined : nearestColumns(grid, points);
    const own = ragged?.columns ?? new Int32Array(x.length * points.length).map((_, at) => at % points.length);
    columns.push(places ? own.map((column) => places[column]) : own);
    values.push(ragged?.values ?? (await x.dense(job, "float64")));
    for (let i = 0; i < x.length; i++, row++)
      starts[row + 1] = starts[row] + (ragged ? ragged.starts[i + 1] - ragged.starts[i] : points.length);
  }
  return { starts, columns: new Int32Array(stack(columns)), values: stack(values) };
}

/** Joins pieces of the same curves, such as those from `split`, on the union of their grids. Values are unchanged. */
export async function combine(pieces: readonly Curves[], options?: CombineOptions): Promise<Curves> {
  return runJob("combine", options, ["overlap", "interpolation"], async (job, read) => {
    const overlap = read.choice("overlap", ["error", "first", "last"]) ?? "error";
    const [first] = readSamples(job.caller, "pieces", pieces);
    pieces.forEach((piece, index) => expectSameCurves(job.caller, first, piece, index));
    pieces.forEach((piece, index) => expectCurves(job.caller, `pieces[${index}]`, piece));
    const layout = commonLayout(job.caller, pieces, readInterpolation(read, "interpolation"));
    const m = layout.points.length;
    expectRoom(job.caller, first.length, m);
    const values = new Float64Array(first.length * m).fill(NaN);
    for (const [index, piece] of pieces.entries()) {
      job.stage(1 / pieces.length);
      const columns = nearestColumns(layout.points, piece.points);
      const source = await job.scope(() => piece.dense(job, "float64"));
      await inBlocks(job, piece.length, 2 * columns.length, (from, to) => {
        for (let i = from, at = from * columns.length; i < to; i++) {
          for (let j = 0; j < columns.length; j++, at++) {
            const [held, value] = [values[i * m + columns[j]], source[at]];
            if (Number.isNaN(value) || held === value) continue;
            if (Number.isNaN(held) || overlap === "last") values[i * m + columns[j]] = value;
            else if (overlap === "error") throw conflict(piece, index, at, held, value);
          }
        }
      });
    }
    return first.withHostValues(job.caller, values, layout);
  });
}

function conflict(piece: Curves, index: number, at: number, held: number, value: number): TensorFdaError {
  const m = piece.points.length;
  const place = `${piece.nameOf(Math.floor(at / m))} at ${showPoint(piece.points[at % m], piece.gridType)}`;
  const problem = `${place} is ${value} in pieces[${index}] but ${held} in an earlier piece`;
  return new TensorFdaError("DUPLICATE_POINT", "combine", `${problem}; choose with overlap: "first" or "last"`);
}

function expectSameCurves(caller: string, first: Curves, piece: Curves, index: number): void {
  if (piece.length !== first.length) {
    const problem = `pieces[${index}] has ${piece.length} curves, not ${first.length}; to stack samples, use concat`;
    throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
  }
  const [ids, expected] = [piece.ids, first.ids];
  const row = ids.findIndex((id, i) => id !== expected[i]);
  if (row < 0) return;
  const found = `row ${row} has the id ${show(ids[row])} in pieces[${index}] but ${show(expected[row])} in pieces[0]`;
  throw new TensorFdaError("INVALID_INPUT", caller, `${found}; pieces must hold the same curves in the same order`);
}

/** The samples that hold a curve. */
function readSamples(caller: string, name: string, list: unknown): Curves[] {
  if (!Array.isArray(list)) {
    throw new TensorFdaError("INVALID_INPUT", caller, `${name} must be an array of curves, got ${show(list)}`);
  }
  const samples: Curves[] = [];
  for (const [index, x] of (list as unknown[]).entries()) {
    if (x instanceof Curves && x.length === 0) continue;
    expectSample(caller, `${name}[${index}]`, x);
    if (samples.push(x) === 1 || x.gridType === samples[0].gridType) continue;
    const problem = `${name}[${index}] has a grid of ${x.gridType}s, but those before it have ${samples[0].gridType}s`;
    throw new TensorFdaError("INVALID_GRID", caller, problem);
  }
  if (samples.length === 0) throw new TensorFdaError("INVALID_INPUT", caller, `${name} holds no curves`);
  return samples;
}

function commonLayout(
  caller: string,
  samples: readonly Curves[],
  rule: Interpolation | undefined,
): Pick<CurveLayout, "points" | "domain" | "interpolation"> {
  const { interpolation } = samples[0];
  const other = samples.find((x) => x.interpolation !== interpolation);
  if (other && !rule) {
    const rules = `the curves interpolate both by ${show(interpolation)} and by ${show(other.interpolation)}`;
    throw new TensorFdaError("INVALID_INPUT", caller, `${rules}; choose one with the interpolation option`);
  }
  const left = samples.reduce((least, x) => Math.min(least, x.domain[0]), Infinity);
  const right = samples.reduce((most, x) => Math.max(most, x.domain[1]), -Infinity);
  const points = unionOf(samples);
  const [from, to] = snapToGrid(points, Float64Array.of(left, right));
  return { points, domain: [from, to], interpolation: rule ?? interpolation };
}

function unionOf(samples: readonly Curves[]): Float64Array {
  const { points } = samples[0];
  if (samples.every((x) => identicalGrids(x.points, points))) return points;
  return unionOfGrids(samples.map((x) => x.points));
}
