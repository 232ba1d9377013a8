import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { forEachBatch, isStream } from "../../curves/batches.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { inheritLevels } from "../../table/column.js";
import { groupRows } from "./cells.js";
import { checkGrid, chooseDirections, type DirectionOption, type Directions } from "./directions.js";
import { GapFiller } from "./gaps.js";
import { type Projection, projectBatch } from "./project.js";
import { type AnovaData, type Columns, holdsLevels, levelKey, pickColumns, rowCount } from "./variables.js";

/** A batch of a stream that brings its own rows of the data. */
export interface AnovaBatch {
  /** The curves. */
  x: Curves;
  /** Their explanatory variables. */
  data: AnovaData;
}

/** One sample, or a stream of batches on one grid. Batches stay the caller's to dispose. */
export type AnovaSource = Curves | AsyncIterable<Curves> | AsyncIterable<AnovaBatch>;

export interface SamplePlan {
  /** The variables of the formula, and those of them that are declared factors. */
  names: readonly string[];
  factors: readonly string[];
  /** Absent if the batches bring the data. */
  columns: Columns | undefined;
  seed: number;
  /** Of the progress bar. */
  share: number;
}

export interface ProjectedSample {
  columns: Columns;
  directions: Directions;
  projections: Projection[];
  notes: string[];
}

/** Visits the curves once, and keeps only their projections. */
export async function projectSample(
  job: Job,
  read: OptionReader<DirectionOption | "missing">,
  source: AnovaSource,
  plan: SamplePlan,
): Promise<ProjectedSample> {
  const { caller } = job;
  const gaps = new GapFiller(read, read.boolean("multivariate"));
  const gathered = new Map(plan.names.map((name) => [name, [] as unknown[]]));
  const columns = plan.columns ?? gathered;
  const batches = isStream(source) ? curvesOf(caller, source, plan.columns ? undefined : gathered) : (source as Curves);
  let directions: Directions | undefined;
  let projections: Projection[] = [];
  const maxRows = (m: number): number => job.memoryBudget / (32 * m);
  const count = await forEachBatch(job, batches, { share: plan.share, maxRows }, async (batch, firstRow) => {
    if (firstRow + batch.length > rowCount(columns))
      throw countMismatch(caller, columns, `at least ${firstRow + batch.length}`);
    if (!directions) {
      directions = await chooseDirections(job, read, batch, plan.seed);
      projections = directions.vectors.map(() => ({ parts: [], rounding: 0 }));
    }
    checkGrid(caller, `the batch at row ${firstRow}`, batch.points, directions.curves.points);
    const levels = [...columns]
      .filter(([name, column]) => holdsLevels(column, plan.factors.includes(name)))
      .map(([, column]) => Array.from({ length: batch.length }, (_, i) => levelKey(column[firstRow + i])));
    await projectBatch(
      job,
      await gaps.fill(job, batch, firstRow),
      groupRows(batch.length, levels),
      directions.vectors,
      projections,
    );
  });
  if (count !== rowCount(columns)) throw countMismatch(caller, columns, count);
  return { columns, directions: directions as Directions, projections, notes: gaps.notes };
}

export function countMismatch(caller: string, columns: Columns, curves: number | string): TensorFdaError {
  const problem = `data has ${rowCount(columns)} rows, but there are ${curves} curves; give one row a curve`;
  return new TensorFdaError("SHAPE_MISMATCH", caller, problem);
}

/** The curves of a stream. The data that comes with them is appended to `gathered`. */
async function* curvesOf(
  caller: string,
  stream: AsyncIterable<unknown>,
  gathered: Map<string, unknown[]> | undefined,
): AsyncGenerator<Curves> {
  for await (const batch of stream) {
    const bringsData = typeof batch === "object" && batch !== null && "data" in batch && "x" in batch;
    if (bringsData !== Boolean(gathered)) {
      const problem =
        "give either the data option and a stream of curves, or no such option and a stream of { x, data }";
      throw new TensorFdaError("INVALID_OPTION", caller, problem);
    }
    if (!gathered) {
      yield batch as Curves;
      continue;
    }
    const { x, data } = batch as AnovaBatch;
    if (x?.length === 0) continue;
    expectCurves(caller, `x of the batch at row ${rowCount(gathered)}`, x);
    const columns = pickColumns(caller, data, [...gathered.keys()]);
    if (rowCount(columns) !== x.length) throw countMismatch(caller, columns, x.length);
    for (const [name, values] of gathered) {
      inheritLevels(values, columns.get(name));
      for (const value of Array.from(columns.get(name) ?? [])) values.push(value);
    }
    yield x;
  }
}
