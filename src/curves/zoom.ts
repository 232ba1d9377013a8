import { bisectLeft, bisectRight, pairs } from "d3-array";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { isList } from "../core/options.js";
import { runByChannel } from "./channels.js";
import { takeColumns } from "./columns.js";
import { type Curves, expectCurves } from "./curves.js";
import { type Point, readGrid } from "./grid.js";
import { showPoint, showRange } from "./show-point.js";
import { expectSameKind } from "./grid-rule.js";
import { snapToGrid } from "./snap.js";
import { readWindow, type Window, type WindowOptions } from "./window.js";
import { inParts } from "../core/parts.js";

/** Options of `zoom`. */
export interface ZoomOptions extends WindowOptions, RunOptions {}

/** Options of `split`. */
export interface SplitOptions extends RunOptions {
  /** Where to cut: one point, or increasing points, inside the domain. */
  at: Point | ArrayLike<number> | readonly Date[];
  /** Which piece gets a grid point that lies exactly on a cut. Default `"both"`. */
  include?: "both" | "left" | "right";
}

/** The curves within a window, which becomes their domain. Values are unchanged, and no point is added at the ends. */
export async function zoom(x: Curves, options?: ZoomOptions): Promise<Curves> {
  return runByChannel("zoom", [x, options], ["left", "right"], (job, read, x) =>
    takeWindow(job, x, readWindow(read, x)),
  );
}

/** Cuts the domain at given points, into one sample a piece. `combine` joins the pieces again. */
export async function split(x: Curves, options: SplitOptions): Promise<Curves[]> {
  return runJob("split", options, ["at", "include"], async (job, read) => {
    expectCurves(job.caller, "x", x);
    const include = read.choice("include", ["both", "left", "right"]);
    const at = read.raw("at");
    if (at === undefined) throw read.invalid("at", "the points at which to cut");
    const cuts = snapToGrid(x.points, readGrid(job.caller, "at", isList(at) ? at : [at]));
    expectSameKind(job.caller, "at", at, x);
    const outside = cuts.find((cut) => cut <= x.domain[0] || cut >= x.domain[1]);
    if (outside !== undefined) {
      const problem = `the cut at ${showPoint(outside, x.gridType)} is not inside the domain ${showRange(x.domain, x.gridType)}`;
      throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, problem);
    }
    const pieces = await inParts(job, pairs([-Infinity, ...cuts, Infinity]), ([left, right]) => {
      const from = (include === "left" ? bisectRight : bisectLeft)(x.points, left);
      const to = (include === "right" ? bisectLeft : bisectRight)(x.points, right);
      return takeWindow(job, x, { left, right, from, to });
    });
    return pieces.map((piece) => job.keep(piece));
  });
}

function takeWindow(job: Job, x: Curves, window: Window): Promise<Curves> {
  const { left, right } = window;
  if (window.from < window.to) {
    return takeColumns(job, x, window, [Math.max(left, x.domain[0]), Math.min(right, x.domain[1])]);
  }
  const grid = showRange(x.points, x.gridType);
  const problem = `no point of the grid, which spans ${grid}, lies in ${showRange([left, right], x.gridType)}`;
  const advice = "widen that, or interpolate onto a finer grid first";
  throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, `${problem}; ${advice}`);
}
