// Where a model reads curves: on the training grid, or on that of each channel, side by side.
import { standardize } from "../../kernels/map/standardize/index.js";
import { moments } from "../../kernels/reduce/moments/index.js";
import { quietly } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { Job } from "../core/job.js";
import { isList, liesIn, show } from "../core/options.js";
import { expectChannels, inChannels, inOrder, joinChannels, mapChannels } from "../curves/channels.js";
import { type CurveLayout, Curves, expectCurves, expectSample, type Id } from "../curves/curves.js";
import { trapezoidWeights } from "../curves/grid.js";
import { interpolateOnto } from "../curves/interpolation/interpolate.js";
import { typicalRoundingError } from "../curves/rounding.js";
import { showRange } from "../curves/show-point.js";
import { rowsOf, stack, total } from "../linalg/vectors.js";
import { noteCoverage } from "./coverage.js";
import { isPlainObject, type Parameter } from "./parameters.js";
import type { StateSchema, StateSchemas } from "./state.js";

/** How much each channel counts in squared distances: alike, by one over its total variance, or by given numbers. */
export type ChannelWeights = "equal" | "inverseVariance" | readonly number[] | Readonly<Record<string, number>>;

/** The option of methods that add channels up. */
export interface ChannelOptions {
  /** For curves with channels: the factor of each one's squared norm. Default `"equal"`. */
  channelWeights?: ChannelWeights;
}

export const CHANNEL_WEIGHTS: Parameter<ChannelWeights | undefined> = {
  type: "other",
  help: "How much each channel counts: equal, inverseVariance, or one number a channel",
  read(value, caller) {
    const numbers: unknown[] = isList(value) || isPlainObject(value) ? Object.values(value) : [];
    const arePositive = numbers.length > 0 && numbers.every((weight) => liesIn(weight, { above: 0 }));
    if (value === "equal" || value === "inverseVariance") return value;
    if (arePositive) return isList(value) ? (numbers as number[]) : { ...(value as Record<string, number>) };
    const problem = `channelWeights must be "equal", "inverseVariance" or positive numbers, got ${show(value)}`;
    throw new TensorFdaError("INVALID_OPTION", caller, problem);
  },
};

export interface GridAxis {
  grid: Float64Array;
  gridType: "number" | "date";
  domain: readonly [number, number];
}

export interface ChannelAxis extends GridAxis {
  name: string;
  weight: number;
}

/** With channels, `grid` counts their columns from 0. */
export interface TrainingGrid extends GridAxis {
  channels?: readonly ChannelAxis[];
}

export function trainingGridFields(s: StateSchemas): {
  [Name in keyof Required<TrainingGrid>]: StateSchema<TrainingGrid[Name]>;
} {
  const axis = { grid: s.grid, gridType: s.gridType, domain: s.domain };
  return { ...axis, channels: s.optional(s.array(s.object({ ...axis, name: s.string, weight: s.nonNegative }))) };
}

export function trainingGridSchema(s: StateSchemas): StateSchema<TrainingGrid> {
  return s.refine(s.object<TrainingGrid>(trainingGridFields(s)), (own) => quadratureOf(own).length === own.grid.length);
}

export function axisOf({ points, gridType, domain }: CurveLayout): GridAxis {
  return { grid: points, gridType, domain };
}

export function axesOf(training: TrainingGrid): readonly (GridAxis & { weight: number })[] {
  return training.channels ?? [{ ...training, weight: 1 }];
}

export async function learnTrainingGrid(job: Job, x: Curves, given?: ChannelWeights): Promise<TrainingGrid> {
  expectSample(job.caller, "x", x);
  if (x.channelNames.length === 0) {
    expectCurves(job.caller, "x", x);
    if (given === undefined || typeof given === "string") return axisOf(x.layout);
  }
  const weights = await channelWeightsOf(job, x, given);
  const channels = await inChannels(job, x, async (channel, name) => {
    expectCurves(job.caller, "it", channel);
    return { ...axisOf(channel.layout), name, weight: weights[x.channelNames.indexOf(name)] };
  });
  return { ...axisOf(x.layout), channels };
}

/** One weight for each channel of `x`. */
export async function channelWeightsOf(job: Job, x: Curves, given: ChannelWeights = "equal"): Promise<number[]> {
  const names = x.channelNames;
  if (given === "equal") return names.map(() => 1);
  if (given === "inverseVariance") return inChannels(job, x, (channel) => inverseVariance(job, channel));
  const weights = isList(given) ? (given as number[]) : names.map((name) => (given as Record<string, number>)[name]);
  if (Object.keys(given).length === names.length && weights.every(Number.isFinite)) return [...weights];
  const problem = `channelWeights needs one number for each of the ${names.length} channels (${names.map(show).join(", ")})`;
  throw new TensorFdaError(
    "SHAPE_MISMATCH",
    job.caller,
    `${problem}, got ${show(isList(given) ? given : Object.keys(given))}`,
  );
}

async function inverseVariance(job: Job, x: Curves): Promise<number> {
  const { weight, xx } = await job.scope(async () =>
    moments(quietly(job), { x: await x.matrix(job), axis: "columns" }),
  );
  const widths = trapezoidWeights(x.points);
  const variance = total(xx.map((squares, j) => (widths[j] * squares) / Math.max(1, weight[j] - 1)));
  if (variance > (await typicalRoundingError(job, x)) ** 2 * total(widths)) return 1 / variance;
  throw new TensorFdaError(
    "INVALID_INPUT",
    job.caller,
    "it does not vary, so it has no inverse variance; leave it out",
  );
}

/** The trapezoid weights of each column. */
export function quadratureOf(training: TrainingGrid): Float64Array {
  return stack(axesOf(training).map(({ grid }) => (grid.length > 1 ? trapezoidWeights(grid) : [1])));
}

/** The weight of each column's channel. */
export function channelWeightOfColumns(training: TrainingGrid): Float64Array {
  return stack(axesOf(training).map(({ grid, weight }) => grid.map(() => weight)));
}

/** Plain curves without gaps on the training grid: gaps are bridged by lines, and end values held. The job owns them. */
export async function onTrainingGrid(
  job: Job,
  x: Curves,
  training: TrainingGrid,
  { areNew = false, isQuiet = false } = {},
): Promise<Curves> {
  const notes = areNew ? "coverage" : isQuiet ? undefined : "gaps";
  expectSample(job.caller, "x", x);
  const { channels } = training;
  expectChannels(job.caller, x, channels?.map(({ name }) => name) ?? []);
  if (!channels) return onAxis(job, x, training, notes);
  const filled = await mapChannels(job, x, (channel, name) =>
    onAxis(job, channel, channels.find((axis) => axis.name === name) as GridAxis, notes),
  );
  const ordered = inOrder(
    job,
    filled,
    channels.map(({ name }) => name),
  );
  return job.own(ordered.withHostValues(job.caller, await ordered.dense(job, "float64")));
}

async function onAxis(job: Job, x: Curves, { grid, gridType }: GridAxis, notes?: "coverage" | "gaps"): Promise<Curves> {
  const empty = x.counts?.indexOf(0) ?? -1;
  if (empty >= 0) {
    throw new TensorFdaError("MISSING_VALUES", job.caller, `${x.nameOf(empty)} has no value; leave it out with take`);
  }
  const [own, last] = [x.points, grid[grid.length - 1]];
  if (own[0] > last || own[own.length - 1] < grid[0] || (x.gridType === "date" && gridType === "number")) {
    const problem = `the curves lie on ${showRange(own, x.gridType)}, but the model was fitted on ${showRange(grid, gridType)}`;
    throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, `${problem}; give both the same units, or use scaleRange`);
  }
  if (notes === "coverage") noteCoverage(job, x, grid);
  if (notes === "gaps" && x.hasGaps) job.note("Gaps in the curves were bridged by lines, and their end values held.");
  return interpolateOnto(job, x, grid, "fillExtend", { keepExact: true });
}

/** The reverse of `onTrainingGrid`: curves, or channels, from rows of values that it takes over. */
export function curvesOn(
  caller: string,
  training: TrainingGrid,
  values: Float64Array,
  ids: readonly Id[] | null,
): Curves {
  const make = ({ grid, gridType, domain }: GridAxis, own: Float64Array): Curves =>
    Curves.fromHost(caller, own, { points: grid, gridType, domain, interpolation: "linear", ids });
  if (!training.channels) return make(training, values);
  const rows = rowsOf(values, training.grid.length);
  let end = 0;
  const parts = training.channels.map((axis) => {
    const first = end;
    end += axis.grid.length;
    return [axis.name, make(axis, stack(rows.map((row) => row.subarray(first, end))))] as const;
  });
  return joinChannels(caller, parts);
}

/** Factors for the columns, after which the plain integral of a `power` over `training.grid` adds up the channels' own. */
export function embeddingFactors(training: TrainingGrid, power = 2): Float64Array {
  const [own, plain] = [quadratureOf(training), trapezoidWeights(training.grid)];
  return channelWeightOfColumns(training).map((weight, j) => Math.sqrt(weight) * (own[j] / plain[j]) ** (1 / power));
}

/** A result of `onTrainingGrid` times one factor a column. The job owns it. */
export async function scaledColumns(job: Job, x: Curves, factors: Float64Array): Promise<Curves> {
  if (factors.every((factor) => factor === 1)) return x;
  return x.withMatrix(job, await standardize(quietly(job), { x: await x.matrix(job), factors }));
}
