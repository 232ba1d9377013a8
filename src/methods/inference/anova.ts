import { inBlocks } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { runJob, type Job, type RunOptions } from "../../core/job.js";
import { isList, show, suggest, type OptionReader } from "../../core/options.js";
import { readSeed, seededRandom } from "../../core/random.js";
import { isStream } from "../../curves/batches.js";
import { expectCurves } from "../../curves/curves.js";
import { levelsOf } from "../../table/column.js";
import type { ProcessName } from "../simulation/gaussian-process.js";
import { adjust } from "./adjust.js";
import { bootstrapMinimum, conservativeNotes } from "./bootstrap.js";
import { boxModel } from "./box-model.js";
import { readContrasts, type Contrasts } from "./contrasts.js";
import { readLevel } from "./decision.js";
import type { DirectionFunction, DirectionValues } from "./directions.js";
import { loadFTail } from "./f-distribution.js";
import { parseFormula, termLabel, type Term } from "./formula.js";
import { linearModel } from "./linear-model.js";
import type { AnovaModel, Design } from "./model.js";
import { testProjection, type TestedProjection } from "./observed.js";
import { AnovaResult } from "./result.js";
import {
  countMismatch,
  projectSample,
  type AnovaBatch,
  type AnovaSource,
  type ProjectedSample,
  type SamplePlan,
} from "./sample.js";
import { joinShards, toShard, type AnovaShard } from "./shards.js";
import {
  holdsLevels,
  isFactor,
  pickColumns,
  readCovariate,
  readFactor,
  rowCount,
  type AnovaData,
  type Columns,
} from "./variables.js";

/** Options of `anova`. */
export interface AnovaOptions extends RunOptions {
  /** The terms, with `+`, `:`, `*`, `-` and parentheses as in R: `"soil * water + age"`. Quote names that hold spaces. */
  formula: string;
  /** The variables, one value a curve. Required, unless the batches of a stream bring their own. */
  data?: AnovaData;
  /** Numeric or date variables that are factors, not covariates. Strings and booleans always are. */
  factors?: readonly string[];
  /** Whether each cell has a variance of its own (the default; factors only), or all share one, as in R's `aov`. */
  heteroscedastic?: boolean;
  /** Comparisons among the levels of factors, tested after the terms. */
  contrasts?: Readonly<Record<string, Contrasts>>;
  /** How many directions to combine, or several such counts. Default 30, or the number of points or of given directions if lower. */
  projections?: number | readonly number[];
  /** The directions, or the process or function to draw them from. Default `"whiteNoise"`. */
  directions?: DirectionValues | "whiteNoise" | ProcessName | DirectionFunction;
  /** Treats each row as a vector, not a curve: projections are plain dot products. Default `false`. */
  multivariate?: boolean;
  /** With `multivariate`, a factor for each coordinate of the directions. */
  weights?: ArrayLike<number>;
  /** How gaps are filled first. Default `"fillExtend"`; `"error"` for multivariate data. */
  missing?: "fillExtend" | "spline" | "error";
  /** The number of bootstrap resamples. Default 0: none. */
  bootstrap?: number;
  /** The confidence level of the decisions. Default 0.95. */
  level?: number;
  /** A whole number that fixes directions and resamples, on every backend. Default: a fresh one, kept in the result. */
  seed?: number;
}

// prettier-ignore
const OPTIONS = ["formula", "data", "factors", "heteroscedastic", "contrasts", "projections", "directions",
  "multivariate", "weights", "missing", "bootstrap", "level", "seed"] as const;
type Reader = OptionReader<(typeof OPTIONS)[number]>;

interface Hypotheses {
  formula: string;
  names: string[];
  terms: Term[];
  factors: string[];
  contrasts: object;
  heteroscedastic: boolean;
}

/**
 * Tests which variables change the mean curve, by an ANOVA on each of several random projections (Cuesta-Albertos and
 * Febrero-Bande, 2010). Of a stream, only the projections are kept.
 *
 * @example
 * ```ts
 * console.log(String(await anova(x, { formula: "soil * water", data, projections: [5, 30], seed: 1 })));
 * ```
 */
export async function anova(x: AnovaSource, options: AnovaOptions): Promise<AnovaResult> {
  return runJob("anova", options, OPTIONS, (job, read) =>
    testSample(job, read, {
      columns: (names) => readData(read, x, names),
      project: (plan) => projectSample(job, read, x, plan),
    }),
  );
}

/** What `anovaOfShards` needs of one shard. All must be made with the same options, which must have a seed. */
export async function anovaShard({ x, data }: AnovaBatch, options: AnovaOptions): Promise<AnovaShard> {
  return runJob("anova", { ...options, data } as AnovaOptions, OPTIONS, async (job, read) => {
    const { names, factors } = readHypotheses(read);
    const plan = { names, factors, columns: readData(read, x, names), seed: seedsOf(readSeed(read))[0], share: 1 };
    return toShard(await projectSample(job, read, x, plan));
  });
}

export async function anovaOfShards(shards: readonly AnovaShard[], options: AnovaOptions): Promise<AnovaResult> {
  return runJob("anova", options, OPTIONS, (job, read) =>
    testSample(job, read, { columns: () => undefined, project: ({ seed }) => joinShards(job, read, shards, seed) }),
  );
}

/** Seeds of their own keep directions and resamples apart, also from data that was simulated with the same seed. */
function seedsOf(seed: number): [directions: number, resamples: number] {
  const seeds = seededRandom(seed);
  return [seeds.below(2 ** 48), seeds.below(2 ** 48)];
}

interface SampleSource {
  /** The variables, if they are known before the curves are read. */
  columns(names: string[]): Columns | undefined;
  project(plan: SamplePlan): Promise<ProjectedSample>;
}

async function testSample(job: Job, read: Reader, source: SampleSource): Promise<AnovaResult> {
  const hypotheses = readHypotheses(read);
  const { formula, names, factors, heteroscedastic } = hypotheses;
  const resamples = read.integer("bootstrap", { min: 0 }) ?? 0;
  const level = readLevel(read);
  const seed = readSeed(read);
  const [directionSeed, resampleSeed] = seedsOf(seed);

  // A design that is known beforehand is checked before any stream is consumed.
  const columns = source.columns(names);
  const known = columns && (await buildModel(job, hypotheses, columns));
  const share = resamples > 0 ? 0.1 : 0.8;
  const sample = await source.project({ names, factors, columns, seed: directionSeed, share });
  const { design, model } = known ?? (await buildModel(job, hypotheses, sample.columns));

  job.stage(share / 4);
  const observed: TestedProjection[] = [];
  await inBlocks(job, sample.projections.length, 20 * design.count + 2 * model.cost, (from, to) => {
    for (let k = from; k < to; k++) observed.push(testProjection(model, sample.projections[k]));
  });
  const tail = await loadFTail();
  const p = observed.map(({ statistic, df1, df2 }) => Array.from(statistic, (f, t) => tail(f, df1[t], df2[t])));
  const { counts, curves: directions } = sample.directions;
  const adjusted = adjust(p, counts);

  job.stage(1);
  const plan = { resamples, seed: resampleSeed, counts, minimum: adjusted.minimum };
  const terms = [...design.terms.map(termLabel), ...design.contrasts.map(({ label }) => label)];
  const cautions = resamples > 0 ? conservativeNotes(model, observed, terms) : [];
  for (const note of [...sample.notes, ...model.notes, ...contrastNotes(design), ...cautions]) job.note(note);
  return new AnovaResult({
    formula,
    count: design.count,
    heteroscedastic,
    levels: Object.fromEntries(design.variables.filter(isFactor).map(({ name, levels }) => [name, levels])),
    terms,
    directions,
    statistic: observed.map(({ statistic }) => Array.from(statistic)),
    df1: observed.map(({ df1 }) => Array.from(df1)),
    df2: observed.map(({ df2 }) => Array.from(df2)),
    p,
    projections: counts,
    ...adjusted,
    bootstrap: resamples > 0 ? await bootstrapMinimum(job, model, observed, tail, plan) : null,
    resamples,
    level,
    seed,
  });
}

function readHypotheses(read: Reader): Hypotheses {
  const formula = read.string("formula");
  if (formula === undefined) throw read.invalid("formula", 'a string such as "soil * water"');
  const { names, terms } = parseFormula(read.caller, formula);
  const isNames = (value: unknown): boolean => Array.isArray(value) && value.every((name) => typeof name === "string");
  const factors = read.check<string[]>("factors", "an array of names", isNames) ?? [];
  const stray = factors.find((name) => !names.includes(name));
  // A slip in a name would quietly leave a covariate.
  if (stray !== undefined) {
    const problem = `factors names ${show(stray)}, which is not in the formula; ${suggest(stray, names)}`;
    throw new TensorFdaError("INVALID_OPTION", read.caller, problem);
  }
  const isRecord = (value: unknown): boolean =>
    typeof value === "object" && value !== null && !isList(value) && !(value instanceof Map);
  const contrasts = read.check<object>("contrasts", 'an object such as { soil: "helmert" }', isRecord) ?? {};
  return { formula, names, terms, factors, contrasts, heteroscedastic: read.boolean("heteroscedastic") ?? true };
}

function readData(read: Reader, x: AnovaSource, names: string[]): Columns | undefined {
  const data = read.raw("data");
  if (isStream(x)) return data === undefined ? undefined : pickColumns(read.caller, data, names);
  expectCurves(read.caller, "x", x);
  const columns = pickColumns(read.caller, data, names);
  if (rowCount(columns) !== x.length) throw countMismatch(read.caller, columns, x.length);
  return columns;
}

async function buildModel(
  job: Job,
  hypotheses: Hypotheses,
  columns: Columns,
): Promise<{ design: Design; model: AnovaModel }> {
  const { caller } = job;
  const { terms, factors } = hypotheses;
  const count = rowCount(columns);
  if (count === 0) throw new TensorFdaError("INVALID_INPUT", caller, "data has no rows");
  const variables = [...columns]
    .filter(([name]) => terms.some((term) => term.includes(name)))
    .map(([name, column]) => {
      if (!holdsLevels(column, factors.includes(name))) return readCovariate(caller, name, column);
      // A matrix of contrasts has a row for each of the sorted levels.
      const hasMatrix = isList((hypotheses.contrasts as Record<string, unknown>)[name]);
      const factor = readFactor(caller, name, column, hasMatrix ? undefined : levelsOf(column));
      const declared = levelsOf(column)?.filter((level) => factor.levels.includes(level));
      if (declared?.some((level, place) => level !== factor.levels[place]) && hasMatrix) {
        job.note(
          `The rows of the contrasts of ${show(name)} stand for its sorted levels, ${factor.levels.map(show).join(", ")}, and not for the table's order. Check that they were written so.`,
        );
      }
      return factor;
    });
  const design = { count, variables, terms, contrasts: readContrasts(caller, hypotheses.contrasts, variables) };
  return { design, model: hypotheses.heteroscedastic ? boxModel(caller, design) : await linearModel(job, design) };
}

function contrastNotes({ contrasts }: Design): string[] {
  return contrasts
    .filter(({ total }) => total !== 0)
    .map(({ label }) => `${show(label)} does not sum to 0, so it also tests the level of the curves against 0.`);
}
