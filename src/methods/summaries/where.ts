import { inBlocks } from "../../../kernels/runtime/context.js";
import { runJob, type RunOptions } from "../../core/job.js";
import { widthOf } from "../../curves/batches.js";
import { Curves, expectOneChannel } from "../../curves/curves.js";

/** What `where` gives for one curve, by its option `find`. */
export interface FoundPoints {
  /** Every point that qualifies. */
  all: number[];
  /** The first, or NaN. */
  first: number;
  /** The last, or NaN. */
  last: number;
  /** The first and the last. */
  range: [number, number];
  /** Whether there is one. */
  any: boolean;
}

/** Options of `where`. It needs `above`, `below` or both. */
export interface WhereOptions<Find extends keyof FoundPoints = keyof FoundPoints> extends RunOptions {
  /** A value must be greater than this. */
  above?: number;
  /** A value must be less than this. */
  below?: number;
  /** Default `"all"`. */
  find?: Find;
}

const FINDERS: { [Find in keyof FoundPoints]: (points: number[]) => FoundPoints[Find] } = {
  all: (points) => points,
  first: (points) => points[0] ?? NaN,
  last: (points) => points.at(-1) ?? NaN,
  range: (points) => [points[0] ?? NaN, points.at(-1) ?? NaN],
  any: (points) => points.length > 0,
};

/**
 * The observed points at which each curve lies above or below a level. Dates come as milliseconds.
 *
 * @example
 * ```ts
 * const onsets = await where(x, { above: 0.5, find: "first" });
 * ```
 */
export async function where<Find extends keyof FoundPoints = "all">(
  x: Curves,
  options: WhereOptions<Find>,
): Promise<FoundPoints[Find][]> {
  return runJob("where", options, ["above", "below", "find"], async (job, read) => {
    expectOneChannel(job.caller, "x", x);
    const find = (read.choice("find", ["all", "first", "last", "range", "any"]) ?? "all") as Find;
    const [above, below] = [read.number("above") ?? -Infinity, read.number("below") ?? Infinity];
    if (above === -Infinity && below === Infinity) throw read.invalid("above", "a number, unless below is given");
    if (above >= below) throw read.invalid("below", `greater than above (${above}), or no value lies between them`);

    const packed = await x.packed(job, "float64");
    const found: FoundPoints[Find][] = [];
    let firstWithout: number | undefined;
    await inBlocks(job, x.length, 8 * widthOf(x), (from, to) => {
      for (let i = from; i < to; i++) {
        const { t, y } = packed.curve(i);
        const points: number[] = [];
        for (let j = 0; j < t.length; j++) if (y[j] > above && y[j] < below) points.push(t[j]);
        if (points.length === 0) firstWithout ??= i;
        found.push(FINDERS[find](points));
      }
    });
    if (firstWithout !== undefined && find !== "all" && find !== "any")
      job.note(`The result is NaN for curves with no such point, first for ${x.nameOf(firstWithout)}.`);
    return found;
  });
}
