import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { Job } from "../core/job.js";
import { escapeControls, show } from "../core/options.js";
import { joinRows } from "../curves/concat.js";
import { Curves } from "../curves/curves.js";
import { identicalGrids } from "../curves/grid.js";
import { stack } from "../linalg/vectors.js";
import { cellsOf, freeName, isMissing, type ScalarColumn, textOf } from "../table/column.js";
import type { Stored } from "../table/stored.js";
import { FileTable } from "./report.js";
import { curvesOfPoints, observedPoints } from "./series.js";

export const MOST_FILES = 100_000;

/** A file's name without its folder, or with it where names repeat. A source without one is named by its place, from 1. */
export function fileNames(sources: readonly unknown[]): string[] {
  const paths = sources.map((source, k) => {
    if (source instanceof URL) return decodeURIComponent(source.pathname);
    if (source instanceof Response && source.url) return source.url.split(/[?#]/)[0];
    const name = typeof source === "string" ? source : (source as { name?: unknown; path?: unknown } | null)?.name;
    return typeof name === "string" ? name : String(k + 1);
  });
  const names = paths.map((path) => path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1));
  return new Set(names).size === names.length ? names : paths;
}

/** The same error, said of one of the files. */
export function inFile(error: unknown, caller: string, name: string): unknown {
  if (!(error instanceof TensorFdaError) || ["ABORTED", "FILE_ACCESS"].includes(error.code)) return error;
  const problem = `in ${escapeControls(JSON.stringify(name))}, ${error.message.slice(error.message.indexOf(": ") + 2)}`;
  return new TensorFdaError(error.code, caller, problem, { cause: error.cause });
}

/** The rows of all the files. A file of one curve is labelled by its name, in `id`; others get the column `file`. */
export async function joinFiles(job: Job, files: readonly FileTable[], names: readonly string[]): Promise<FileTable> {
  const isSingle = files.every(
    ({ length, report, stored }) => length === 1 && (report.by === "column" || !stored.has("id")),
  );
  const label = isSingle ? "id" : freeName("file", (name) => files.some(({ stored }) => stored.has(name)), "_name");
  const labels = files.flatMap(({ length }, k) => Array<string>(length).fill(names[k]));
  const [first] = files;
  const odd = files.findIndex(
    ({ curveNames }) => String(curveNames.toSorted()) !== String(first.curveNames.toSorted()),
  );
  if (odd >= 0) {
    const holds = (k: number): string => `${show(names[k])} holds the curves ${show(files[k].curveNames)}`;
    throw new TensorFdaError("INVALID_FILE", job.caller, `${holds(0)}, but ${holds(odd)}; read them apart`);
  }
  const columns = new Map<string, Stored>([[label, { type: "string", values: labels }]]);
  for (const name of new Set(files.flatMap((file) => file.names))) {
    if (name === label) continue;
    if (!first.curveNames.includes(name)) columns.set(name, joinScalars(job, name, files));
    else {
      const x = await joinCurves(
        job,
        name,
        files.map((file) => file.curves(name)),
      );
      columns.set(name, isSingle ? x.share(labels) : x);
    }
  }
  const curves = first.report.curves.map((curve) => ({
    ...curve,
    points: (columns.get(curve.name) as Curves).points.length,
  }));
  const skippedRows = files.reduce((sum, { report }) => sum + report.skippedRows, 0);
  return new FileTable(columns, { ...first.report, skippedRows, curves, notes: [...job.notes] });
}

async function joinCurves(job: Job, name: string, samples: readonly Curves[]): Promise<Curves> {
  const [{ points, gridType }] = samples;
  const isAlike = samples.every((x) => identicalGrids(x.points, points));
  if (isAlike || samples.some((x) => !x.exactValues || x.gridType !== gridType)) return joinRows(job, samples);
  const ids = samples.some((x) => x.layout.ids) ? samples.flatMap((x) => x.ids) : null;
  return curvesOfPoints({ caller: job.caller, job }, name, samples.flatMap(observedPoints), { gridType, ids });
}

/** A file that lacks the column is missing there, and cells of several types become text. */
function joinScalars(job: Job, name: string, files: readonly FileTable[]): ScalarColumn {
  const parts = files.map((file) => (file.stored.has(name) ? file.findScalars(job.caller, name) : undefined));
  const filled = parts.filter((part) => part && !Array.from<unknown>(part.values).every(isMissing)) as ScalarColumn[];
  const [{ type } = { type: "number" as const }] = filled;
  if (type !== "string" && filled.every((part) => part.type === type)) {
    const numbers = parts.map((part, k) =>
      part?.type === type ? part.values : new Float64Array(files[k].length).fill(NaN),
    );
    return { type, values: stack(numbers) };
  }
  const values = parts.flatMap((part, k) =>
    part ? cellsOf(part).map(textOf) : Array<null>(files[k].length).fill(null),
  );
  const orders = filled.map((part) => (part.type === "string" ? part.levels : undefined));
  const levels = orders.every((order) => order !== undefined) ? Object.freeze([...new Set(orders.flat())]) : undefined;
  return { type: "string", values, levels };
}
