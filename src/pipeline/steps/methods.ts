import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import { isList, readOptions } from "../../core/options.js";
import { fitFpca } from "../../methods/decomposition/fit.js";
import { scoreCurves } from "../../methods/decomposition/scores.js";
import type { FpcaModel, FpcaState } from "../../methods/decomposition/state.js";
import { readInterpolation } from "../../curves/create.js";
import type { Curves, Interpolation } from "../../curves/curves.js";
import { crossCorrelation } from "../../methods/summaries/cross-correlation.js";
import { deriveCurves } from "../../methods/calculus/derive.js";
import { extractFeatures, type FeatureFunction, type FeatureName } from "../../methods/summaries/extract-features.js";
import { applyRule, readGridRule, readPlace } from "../../curves/grid-rule.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { scaleRange } from "../../methods/calculus/scale-range.js";
import { smooth } from "../../methods/smoothing/smooth.js";
import type { Smoothing } from "../../methods/smoothing/smoothed-curves.js";

/**
 * How a built-in step treats one curve column, or one pair. `Learnt` is saved in model files, and has every default
 * filled in: a row's result must depend neither on the other new rows nor on a later release's defaults.
 */
export interface ColumnMethod<Learnt> {
  names: readonly string[];
  pairs?: true;
  learn(job: Job, x: Curves[], parameters: Record<string, unknown>): Promise<Learnt>;
  /** The endings of the new columns' names. Without it, the result replaces the curves. */
  suffixes?(learnt: Learnt): string[];
  /** Curves that the job owns, or one array a new column. */
  apply(job: Job, x: Curves[], learnt: Learnt): Promise<Curves | Float64Array[]>;
}

interface Regridding {
  grid: Float64Array;
  /** Absent where the training curves were read from their basis. */
  method?: Interpolation;
}

export interface Extraction {
  features: Record<string, FeatureName | FeatureFunction>;
  left?: number;
  right?: number;
}

interface RangeMap {
  lower: number;
  upper: number;
  domain: readonly [number, number];
}

async function learnGrid(job: Job, [x]: Curves[], parameters: Record<string, unknown>): Promise<Regridding> {
  const read = readOptions(job.caller, parameters, ["grid", "method"]);
  const method = readInterpolation(read, "method") ?? (x.store.analytic ? undefined : x.interpolation);
  return { grid: readGridRule(job, read, x) ?? applyRule(job.caller, x, "union"), method };
}

function regrid(job: Job, [x]: Curves[], { grid, method }: Regridding): Promise<Curves> {
  return interpolateOnto(job, x, grid, method, { keepExact: true });
}

async function columnsOf(job: Job, matrix: ArrayLike<number>, rows: number): Promise<Float64Array[]> {
  const columns = Array.from({ length: matrix.length / rows }, () => new Float64Array(rows));
  await inBlocks(quietly(job), rows, 4 * columns.length, (from, to) => {
    for (let i = from; i < to; i++)
      for (let j = 0; j < columns.length; j++) columns[j][i] = matrix[i * columns.length + j];
  });
  return columns;
}

const interpolating: ColumnMethod<Regridding> = { names: ["grid", "method"], learn: learnGrid, apply: regrid };

const smoothing: ColumnMethod<Smoothing> = {
  names: ["method", "window", "span", "degree", "edges"],
  async learn(job, [x], parameters) {
    // Defaults follow the curve with the fewest points, so smoothing that one settles them.
    const counts = x.mask?.counts.map((count) => count || x.points.length + 1);
    const sparsest = counts?.indexOf(counts.reduce((least, count) => Math.min(least, count))) ?? 0;
    return job.own(await smooth(job.own(x.take([sparsest])), parameters)).smoothing;
  },
  apply: async (job, [x], learnt) => job.own(await smooth(x, { ...learnt, ...job.nested() })),
};

const deriving: ColumnMethod<{ order: number }> = {
  names: ["order"],
  learn: async (job, _, given) => ({
    order: readOptions(job.caller, given, ["order"]).integer("order", { min: 0 }) ?? 1,
  }),
  apply: (job, [x], { order }) => deriveCurves(job, x, order),
};

const scaling: ColumnMethod<RangeMap> = {
  names: ["lower", "upper"],
  async learn(job, [x], parameters) {
    const read = readOptions(job.caller, parameters, ["lower", "upper"]);
    return { lower: read.number("lower") ?? 0, upper: read.number("upper") ?? 1, domain: x.domain };
  },
  apply: async (job, [x], learnt) => job.own(await scaleRange(x, { ...learnt, ...job.nested() })),
};

const extracting: ColumnMethod<Extraction> = {
  names: ["features", "left", "right"],
  async learn(job, [x], parameters) {
    // One curve is enough to check the parameters and to name the features.
    const names = Object.keys(await extractFeatures(job.own(x.slice(0, 1)), parameters));
    const given = parameters.features ?? [];
    const features = (
      isList(given) ? Object.fromEntries(names.map((name) => [name, name])) : given
    ) as Extraction["features"];
    const [left, right] = ["left", "right"].map((end) =>
      parameters[end] === undefined ? undefined : readPlace(job.caller, end, parameters[end], x),
    );
    return { features, left, right };
  },
  suffixes: ({ features }) => Object.keys(features),
  async apply(job, [x], learnt) {
    const features = await extractFeatures(x, { ...learnt, ...job.nested() });
    return Object.values(features).map((values) => new Float64Array(values));
  },
};

const flattening: ColumnMethod<Regridding> = {
  names: [],
  learn: learnGrid,
  suffixes: ({ grid }) => Array.from(grid, (_, j) => String(j + 1)),
  apply: async (job, x, learnt) => columnsOf(job, await (await regrid(job, x, learnt)).toHost(job), x[0].length),
};

const decomposing: ColumnMethod<FpcaModel> = {
  names: ["pve", "components", "scores"],
  async learn(job, [x], parameters) {
    const state: Partial<FpcaState> = job.own(await fitFpca(x, { ...parameters, ...job.nested() })).state;
    delete state.ids;
    delete state.scores;
    return state as FpcaModel;
  },
  suffixes: ({ eigenvalues }) => Array.from(eigenvalues, (_, a) => `pc_${a + 1}`),
  apply: async (job, [x], model) => columnsOf(job, await scoreCurves(job, model, x), x.length),
};

const correlating: ColumnMethod<null> = {
  names: [],
  pairs: true,
  learn: async () => null,
  suffixes: () => ["cor"],
  apply: async (job, [a, b]) => [new Float64Array(await crossCorrelation(a, b, job.nested()))],
};

export const COLUMN_METHODS = {
  interpolate: interpolating,
  smooth: smoothing,
  derive: deriving,
  scaleRange: scaling,
  extract: extracting,
  flatten: flattening,
  fpca: decomposing,
  crossCorrelation: correlating,
};

export type ColumnStepKind = keyof typeof COLUMN_METHODS;
