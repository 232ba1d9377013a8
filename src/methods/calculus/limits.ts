import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { isList, type OptionReader } from "../../core/options.js";
import type { Curves } from "../../curves/curves.js";
import { snapToDomain, snapToGrid } from "../../curves/snap.js";
import { showPoint } from "../../curves/show-point.js";
import { readPlaces } from "../../curves/grid-rule.js";

/** The limits of integration that were given: each absent, one for all curves, or one a curve. */
export interface GivenLimits {
  lower?: Float64Array;
  upper?: Float64Array;
}

export function readLimits(read: OptionReader<"lower" | "upper">, x: Curves): GivenLimits {
  const lower = readLimit(read, "lower", x);
  const upper = readLimit(read, "upper", x);
  if (lower && upper) {
    const count = Math.max(lower.length, upper.length);
    for (let i = 0; i < count; i++) {
      const [from, to] = [lower[i % lower.length], upper[i % upper.length]];
      if (from <= to) continue;
      const place = count > 1 ? ` for ${x.nameOf(i)}` : "";
      const problem = `lower must not be above upper, got ${showPoint(from, x.gridType)} and ${showPoint(to, x.gridType)}${place}`;
      throw new TensorFdaError("INVALID_OPTION", read.caller, problem);
    }
  }
  return { lower, upper };
}

/** One limit a curve: the given one, or else its first or last point. A curve with no point gets one of the grid. */
export function limitsOfEach(x: Curves, end: "first" | "last", given?: Float64Array): Float64Array {
  const { points, mask } = x;
  if (given?.length === x.length) return given;
  const limits = new Float64Array(x.length).fill(given?.[0] ?? points[end === "first" ? 0 : points.length - 1]);
  if (mask && !given) for (let i = 0; i < x.length; i++) if (mask.counts[i] > 0) limits[i] = points[mask[end][i]];
  return limits;
}

function readLimit(
  read: OptionReader<"lower" | "upper">,
  name: "lower" | "upper",
  x: Curves,
): Float64Array | undefined {
  const { caller } = read;
  const given = read.raw(name);
  if (given === undefined) return undefined;
  const raw = readPlaces(caller, name, given, x);
  const [left, right] = x.domain;
  const limits = snapToGrid(x.points, snapToDomain(x.domain, raw));
  const row = limits.findIndex((limit) => limit < left || limit > right);
  if (row < 0) return limits;
  const domain = `${showPoint(left, x.gridType)} to ${showPoint(right, x.gridType)}`;
  const problem = `${isList(given) ? `${name}[${row}]` : name} is ${showPoint(limits[row], x.gridType)}, outside the domain, ${domain}; keep the limits inside it, or make the curves with a wider domain`;
  throw new TensorFdaError("OUT_OF_DOMAIN", caller, problem);
}
