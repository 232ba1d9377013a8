import { asIntended } from "../../runtime/whole.js";

/** The root of the least sum of squared differences along a path, within `bandWidth` of the diagonal. */
export interface DtwRecurrence {
  kind: "dtw";
  /** In [0, 1]; 1 leaves the path free. */
  window: number;
}

/**
 * The mean of `|i - j|` along the path with the least sum of absolute differences, diagonal steps counting twice.
 * Ties, within `PATH_TOLERANCE`, go to the diagonal step, then to the path that has strayed less, then to the shorter.
 */
export interface PathRecurrence {
  kind: "path";
}

/**
 * For sequences of one length, at least 2, on an even grid over [0, 1]: finds the path of `elasticSteps` with the least
 * `cost + lambda * roughness`, and gives `amplitudeWeight * sqrt(cost) + phaseWeight * 2 asin(sqrt(roughness) / 2)`.
 *
 * Warping keeps the norms `a` and `b` of the sequences, so the cost is `(a - b)^2` plus `a b` times that of sequences
 * of norm 1. The path is sought between those: otherwise it would pay to hide the larger one from the quadrature.
 */
export interface ElasticRecurrence {
  kind: "elastic";
  lambda: number;
  amplitudeWeight: number;
  phaseWeight: number;
}

export type Recurrence = DtwRecurrence | PathRecurrence | ElasticRecurrence;

/** Costs of paths tie if they differ by less than this share of the cost and of the values last compared. */
export const PATH_TOLERANCE = { float32: 2 ** -21, float64: 2 ** -47 };

/** Added to `lambda` between sequences of norm 1, so that of equally good paths the nearest to the identity wins. */
export const TIE_PENALTY = 2 ** -13;

/** The largest `|i - j|` allowed. It widens for unequal lengths just enough for a path to exist. */
export function bandWidth(window: number, xLength: number, yLength: number): number {
  return Math.max(Math.floor(asIntended(window * Math.max(xLength, yLength))), Math.abs(xLength - yLength));
}

/** `bandWidth` for two sequences of each length up to `longest`. */
export function bandTable(window: number, longest: number): Int32Array {
  return new Int32Array(longest + 1).map((_, length) => bandWidth(window, length, length));
}

export const LONGEST_STEP = 7;

/**
 * One node of the quadrature along a step from `(i, j)`. It adds the square of
 * `x0 * x[i + xAt] + x1 * x[i + xAt + 1] - (y0 * y[j + yAt] + y1 * y[j + yAt + 1])` to the cost.
 */
export type StepNode = Record<"xAt" | "yAt" | "x0" | "x1" | "y0" | "y1", number>;

/** A straight piece of a warping `g`, which advances `across` points in `x` and `along` points in `y`. */
export interface ElasticStep {
  across: number;
  along: number;
  /** The integral of `(sqrt(g') - 1)^2` over the step. */
  roughness: number;
  /** The trapezoid rule for the integral of `(x(t) - sqrt(g') y(g(t)))^2`, on the finer of the two spacings. */
  nodes: StepNode[];
}

/** Every step up to 7 by 7 that is not a multiple of another, the diagonal first, for sequences of `length` points. */
export function elasticSteps(length: number): ElasticStep[] {
  const spacing = 1 / (length - 1);
  const sizes = Array.from({ length: LONGEST_STEP }, (_, size) => size + 1);
  const isPrimitive = (a: number, b: number): boolean => sizes.every((d) => d === 1 || a % d !== 0 || b % d !== 0);
  return sizes.flatMap((across) =>
    sizes
      .filter((along) => isPrimitive(across, along))
      .map((along) => ({
        across,
        along,
        roughness: spacing * (Math.sqrt(along) - Math.sqrt(across)) ** 2,
        nodes: stepNodes(across, along, spacing),
      })),
  );
}

function stepNodes(across: number, along: number, spacing: number): StepNode[] {
  const pieces = Math.max(across, along);
  return Array.from({ length: pieces + 1 }, (_, node) => {
    const weight = (spacing / pieces) * (node === 0 || node === pieces ? 0.5 : 1);
    const interpolate = (size: number): [at: number, near: number, far: number] => {
      const position = (node * size) / pieces;
      const at = Math.min(size - 1, Math.floor(position));
      const root = Math.sqrt(weight * size);
      return [at, root * (1 - (position - at)), root * (position - at)];
    };
    const [[xAt, x0, x1], [yAt, y0, y1]] = [interpolate(across), interpolate(along)];
    return { xAt, yAt, x0, x1, y0, y1 };
  });
}

/** Roughly the float operations for one pair. */
export function pairCost(recurrence: Recurrence, xLength: number, yLength: number): number {
  if (recurrence.kind !== "dtw") return xLength * yLength * (recurrence.kind === "path" ? 20 : 2000);
  return 6 * xLength * Math.min(yLength, 2 * bandWidth(recurrence.window, xLength, yLength) + 1);
}
