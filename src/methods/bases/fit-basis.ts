import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job, RunOptions } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { runByChannel } from "../../curves/channels.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { evenGrid } from "../../curves/grid.js";
import type { CurveLayout } from "../../curves/layout.js";
import type { Basis, Space } from "../../curves/stores/basis/space.js";
import { BasisCurves } from "./basis-curves.js";
import { fourierSpace } from "./fourier.js";
import { fitPenalized, isChosen, type Penalty } from "./penalized-fit.js";
import { boundsOf } from "./sparse-curves.js";
import { naturalSplineSpace, splineSpace } from "./spline.js";

/** Options of `fitBasis`. */
export interface BasisOptions extends RunOptions {
  /**
   * `"cr"` (the default): natural cubic splines with knots at even quantiles of the grid. `"bspline"`: cubic B-splines
   * with even breaks over the domain. `"fourier"`: waves whose period is the domain.
   */
  basis?: "cr" | "bspline" | "fourier";
  /** The number of basis functions, at most one a point. Default 25, or all there can be. Fourier raises it to odd. */
  k?: number;
  /** The weight of the integrated squared second derivative. Default: chosen for each curve by cross-validation. */
  penalty?: number;
  /** Chooses one penalty for all the curves. */
  global?: boolean;
  /** `false` fits by plain least squares. */
  penalized?: boolean;
}

const OPTIONS = ["basis", "k", "penalty", "global", "penalized"] as const;
type Reader = OptionReader<(typeof OPTIONS)[number]>;

const MIN_FUNCTIONS = { cr: 2, bspline: 4, fourier: 1 };
/** The normal matrix of a Fourier basis is dense, so the cost grows with the cube of its size. */
const MAX_FOURIER_FUNCTIONS = 1001;

/**
 * Fits each curve in a basis, by least squares on its observed points with a penalty on roughness, chosen by
 * generalised cross-validation (Craven and Wahba, 1979). The fit has a value everywhere in the domain, so it fills gaps.
 * With channels, the basis and the coefficients are those of each `channel` of the result.
 *
 * @example
 * ```ts
 * const fit = await fitBasis(x, { k: 15 });
 * const slopes = await derive(fit);
 * ```
 */
export async function fitBasis(x: Curves, options?: BasisOptions): Promise<BasisCurves> {
  const fitted = runByChannel("fitBasis", [x, options], OPTIONS, async (job, read, x) => {
    expectCurves(job.caller, "x", x);
    const name = read.choice("basis", ["cr", "bspline", "fourier"]) ?? "cr";
    const [fewest, m] = [MIN_FUNCTIONS[name], x.points.length];
    const k = read.integer("k", { min: fewest, max: name === "fourier" ? MAX_FOURIER_FUNCTIONS : undefined });
    if (k !== undefined && k > Math.max(m, fewest)) throw read.invalid("k", `at most the ${m} points of the grid`);
    const penalty = readPenalty(read);
    const guard = { bounds: () => boundsOf(job, x), refits: isChosen(penalty.choice) };
    return fitInBasis(job, x, name, k, { ...penalty, guard });
  });
  return fitted as Promise<BasisCurves>;
}

/** `fitBasis` within the current stage of another job, which owns the result. */
export async function fitInBasis(
  job: Job,
  x: Curves,
  name: Basis["name"] = "cr",
  k?: number,
  penalty: Penalty = { choice: "each", value: 0 },
): Promise<BasisCurves> {
  expectTwoPoints(job, x);
  const space = makeSpace(x.layout, name, k);
  return job.own(BasisCurves.of(await fitPenalized(job, x, space, x.domain, penalty), x.layout));
}

export function expectTwoPoints(job: Job, x: Curves): void {
  if (x.points.length > 1) return;
  throw new TensorFdaError("INVALID_GRID", job.caller, "a basis needs a grid of at least 2 points, got 1");
}

export function makeSpace(
  { points, domain }: Pick<CurveLayout, "points" | "domain">,
  name: Basis["name"],
  given: number | undefined,
): Space {
  const k = given ?? Math.max(MIN_FUNCTIONS[name], Math.min(25, points.length));
  if (name === "bspline") return splineSpace(evenGrid(...domain, k - 2), 4);
  if (name === "fourier") return fourierSpace(domain[1] - domain[0], (given ?? k - 1) | 1);
  const knots = evenGrid(0, points.length - 1, k).map((place) => {
    const j = Math.floor(place);
    return place === j ? points[j] : points[j] + (place - j) * (points[j + 1] - points[j]);
  });
  return naturalSplineSpace(knots, domain);
}

function readPenalty(read: Reader): Penalty {
  const [value, global] = [read.number("penalty", { min: 0 }), read.boolean("global")];
  if (read.boolean("penalized") === false) {
    if (value) throw read.invalid("penalty", "left out when penalized is false");
    if (global) throw read.invalid("global", "left out when penalized is false");
    return { choice: "off", value: 0 };
  }
  if (value === undefined) return { choice: global ? "global" : "each", value: 0 };
  if (global) throw read.invalid("global", "left out when penalty is given");
  return { choice: value === 0 ? "off" : "given", value };
}
