import type { RowStep, RowTransform } from "../../../../kernels/rows/transform/contract.js";
import { type OptionReader, readChoice, readOptions } from "../../../core/options.js";
import { trapezoidWeights } from "../../../curves/grid.js";
import { functionMetric, hostMetric } from "./host.js";
import type { MetricDefinition } from "../fitted-metric.js";
import type { Metric, MetricWithOptions } from "../metric.js";
import { podaniMatrix } from "./podani.js";
import { columnAt, columnsBetween, readPosition, readPositions, readSpan } from "./positions.js";
import { asFeatures, transformedMatrix } from "./transforms.js";
import { fitVectorMetric, type VectorMetric } from "./vector.js";
import { fitWarpingMetric } from "./warping.js";

type Name = MetricWithOptions["name"];

interface Entry {
  options?: readonly string[];
  define(read: OptionReader<string>, name: string): MetricDefinition;
}

type Recipe = Omit<VectorMetric, "name">;

function vector(
  spacing: MetricDefinition["spacing"],
  options: readonly string[],
  recipeOf: (read: OptionReader<string>) => Recipe | ((points: Float64Array) => Recipe),
): Entry {
  return {
    options,
    define(read, name) {
      const recipe = recipeOf(read);
      return {
        spacing,
        fit: (job, first) =>
          fitVectorMetric(job, first, { name, ...(typeof recipe === "function" ? recipe(first.points) : recipe) }),
      };
    },
  };
}

function overPoints(recipe: Recipe): Entry {
  return vector("ignored", [], () => recipe);
}

/** An integral or a sum of powers. Without `power`, that is the option `p`. */
function norm(spacing: "aware" | "ignored", power?: number): Entry {
  return {
    options: power ? [] : ["p"],
    define(read, name) {
      const p = power ?? readPower(read);
      const entry = vector(spacing, [], () => (points) => (spacing === "aware" ? integral(p, points) : minkowski(p)));
      return { ...entry.define(read, name), channelPower: p };
    },
  };
}

function minkowski(p: number): Recipe {
  if (p === Infinity) return { reduction: "supremum" };
  return p === 1 || p === 2 ? { reduction: p === 1 ? "manhattan" : "euclidean" } : { reduction: "powers", exponent: p };
}

/** The p-th root of the integral of the p-th power. */
function integral(p: number, points: Float64Array): Recipe {
  return { ...minkowski(p), weights: trapezoidWeights(points).map((weight) => weight ** (1 / p)) };
}

function readPower(read: OptionReader<string>): number {
  const p = read.number("p", { above: 0, max: 100 });
  if (p === undefined) throw read.invalid("p", 'given, as in { name: "lp", p: 3 }');
  return p;
}

/** Functions of the chord between unit vectors, which unlike the cosine keeps its digits for close curves. */
function angle(finish: (chord: number) => number, steepAt?: number): Entry {
  return overPoints({ reduction: "euclidean", steps: ["unitLength"], finish, steepAt });
}

const arc = (chord: number): number => 2 * Math.asin(Math.min(1, chord / 2));

/** From a ratio to a sum of both curves (Dice's, Bray and Curtis's) to the ratio to their union (Jaccard's). */
const jaccard = (ratio: number): number => (2 * ratio) / (1 + ratio);

/** The absolute difference of one number a curve. */
function summary(step: RowStep, columns?: number[], split?: number): Recipe {
  const transform: RowTransform = {
    steps: columns ? ["select", step] : [step],
    columns: columns && Int32Array.from(columns),
    split,
  };
  return {
    reduction: "manhattan",
    features: async (job, x, subject) => asFeatures(job, x, await transformedMatrix(job, x, transform, subject)),
  };
}

function selection(reduction: Recipe["reduction"], columns: number[]): Recipe {
  return { reduction, steps: ["select"], columns: Int32Array.from(columns) };
}

function elastic(options: readonly string[], weightsOf: (read: OptionReader<string>) => [number, number]): Entry {
  return {
    options: ["lambda", ...options],
    define(read, name) {
      const [amplitudeWeight, phaseWeight] = weightsOf(read);
      const lambda = read.number("lambda", { min: 0 }) ?? 0;
      const recurrence = { kind: "elastic", lambda, amplitudeWeight, phaseWeight } as const;
      return {
        spacing: "even",
        fit(job, first) {
          const points = first.points.map((_, j, { length }) => j / (length - 1));
          return fitWarpingMetric(job, first, { name, recurrence, steps: ["rootSlopes"], points });
        },
      };
    },
  };
}

/** Loaded on demand: they bring FPCA and dense algebra with them. */
const learnt = (): Promise<typeof import("./learnt.js")> => import("./learnt.js");

function catalogue(): Record<Name, Entry> {
  const soergel = overPoints({ reduction: "relativeGaps", steps: ["nonNegative"], finish: jaccard });
  return {
    l2: norm("aware", 2),
    l1: norm("aware", 1),
    lp: norm("aware"),
    pca: {
      options: ["components"],
      define(read) {
        const components = read.integer("components", { min: 1 });
        return {
          spacing: "aware",
          channelPower: 2,
          fit: async (job, first) => (await learnt()).fitPcaMetric(job, first, components),
        };
      },
    },

    euclidean: norm("ignored", 2),
    manhattan: norm("ignored", 1),
    minkowski: norm("ignored"),
    supremum: norm("ignored", Infinity),
    mahalanobis: {
      define: () => ({ spacing: "ignored", fit: async (job, first) => (await learnt()).fitMahalanobis(job, first) }),
    },
    zEuclidean: overPoints({ reduction: "euclidean", steps: ["standardise"] }),

    cosine: angle((chord) => chord ** 2 / 2),
    angular: angle((chord) => arc(chord) / Math.PI, 2),
    geodesic: angle(arc, 2),
    chord: angle((chord) => chord),
    correlation: overPoints({
      reduction: "reflectedSquares",
      steps: ["standardise", "unitLength"],
      finish: (chord) => chord ** 2 / 2,
    }),
    extendedJaccard: overPoints({ reduction: "relativeSquares", finish: jaccard }),
    extendedDice: overPoints({ reduction: "relativeSquares" }),

    canberra: overPoints({ reduction: "canberra" }),
    divergence: overPoints({ reduction: "divergence" }),
    brayCurtis: overPoints({ reduction: "relativeGaps", steps: ["nonNegative"] }),
    soergel,
    fuzzyJaccard: soergel,
    waveHedges: overPoints({ reduction: "waveHedges", steps: ["nonNegative"] }),
    bhattacharyya: overPoints({ reduction: "euclidean", steps: ["nonNegative", "roots"] }),

    kullback: overPoints({ reduction: "kullback", steps: ["nonNegative", "shares"] }),
    whittaker: overPoints({ reduction: "manhattan", steps: ["nonNegative", "shares"], finish: (gaps) => gaps / 2 }),
    hellinger: overPoints({ reduction: "euclidean", steps: ["nonNegative", "shares", "roots"] }),

    podani: { define: () => ({ spacing: "ignored", fit: async () => hostMetric(podaniMatrix) }) },

    shortEuclidean: vector("ignored", ["from", "to"], (read) => {
      const from = readPosition(read, "from", 0);
      const span = [from, read.number("to", { min: from, max: 1 }) ?? 1];
      return ({ length }) => selection("euclidean", columnsBetween(span, length));
    }),
    points: vector("ignored", ["at"], (read) => {
      const at = readPositions(read, "at");
      return ({ length }) =>
        selection(
          "manhattan",
          at.map((position) => columnAt(position, length)),
        );
    }),
    mean: overPoints(summary("mean")),
    globalMax: vector("aware", [], () => summary("max")),
    globalMin: vector("aware", [], () => summary("min")),
    jump: vector("ignored", ["from", "to"], (read) => {
      const [from, to] = [readPosition(read, "from", 0), readPosition(read, "to", 1)];
      return ({ length }) => summary("rise", [columnAt(from, length), columnAt(to, length)]);
    }),
    relativeAreas: vector("ignored", ["first", "second"], (read) => {
      const [first, second] = [readSpan(read, "first"), readSpan(read, "second")];
      return ({ length }) => {
        const above = columnsBetween(first, length);
        return summary("ratioOfMeans", [...above, ...columnsBetween(second, length)], above.length);
      };
    }),

    dtw: {
      options: ["window", "normalize"],
      define(read, name) {
        const recurrence = { kind: "dtw", window: read.number("window", { min: 0, max: 1 }) ?? 1 } as const;
        const steps: RowStep[] = read.boolean("normalize") ? ["standardise"] : [];
        return {
          spacing: "own",
          fit: (job, first) => fitWarpingMetric(job, first, { name, recurrence, steps }),
          fitChannels: async (weights) =>
            (await import("./channel-warping.js")).channelWarping(recurrence.window, steps, weights),
        };
      },
    },
    dtwPath: {
      define: (_, name) => ({
        spacing: "own",
        fit: (job, first) => fitWarpingMetric(job, first, { name, recurrence: { kind: "path" }, steps: [] }),
      }),
    },

    fisherRao: vector("aware", [], () => (points) => ({ ...integral(2, points), steps: ["rootSlopes"], points })),
    amplitude: elastic([], () => [1, 0]),
    phase: elastic([], () => [0, 1]),
    elastic: elastic(["a", "b"], (read) => [
      (read.number("a", { min: 0 }) ?? 1 / 2) ** 2,
      (read.number("b", { min: 0 }) ?? 1) ** 2,
    ]),
  };
}

let entries: Record<Name, Entry> | undefined;

export function metricNames(): Name[] {
  return Object.keys((entries ??= catalogue())) as Name[];
}

/** Checks a metric and its options. */
export function defineMetric(caller: string, metric: Metric): MetricDefinition {
  if (typeof metric === "function") return { spacing: "aware", fit: async () => functionMetric(metric) };
  entries ??= catalogue();
  const given = typeof metric === "string" ? { name: metric } : metric;
  const name = readChoice(caller, "metric", given?.name ?? metric, metricNames());
  const { options = [], define } = entries[name];
  return define(readOptions(`${caller}, metric ${name}`, given, ["name", ...options]), name);
}
