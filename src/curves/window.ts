import { bisectLeft, bisectRight } from "d3-array";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { OptionReader } from "../core/options.js";
import type { ColumnRange } from "./columns.js";
import type { Curves } from "./curves.js";
import type { Point } from "./grid.js";
import { showPoint } from "./show-point.js";
import { readPlaces } from "./grid-rule.js";
import { snapToGrid } from "./snap.js";

/** A window of the domain, with both ends included. */
export interface WindowOptions {
  /** Where the window starts: one point, or one a curve. Default: where the domain starts. */
  left?: Point | ArrayLike<number> | readonly Date[];
  /** Where the window ends: one point, or one a curve. Default: where the domain ends. */
  right?: Point | ArrayLike<number> | readonly Date[];
}

/** The columns that lie in a window, perhaps none, and the outermost ends that it was given. */
export interface Window extends ColumnRange {
  left: number;
  right: number;
}

export function readWindow(read: OptionReader<"left" | "right">, x: Curves): Window {
  const lefts = readEnds(read, "left", x, -Infinity);
  const rights = readEnds(read, "right", x, Infinity);
  const count = Math.max(lefts.length, rights.length);
  const [starts, ends] = [new Int32Array(count), new Int32Array(count)];
  let [left, right] = [Infinity, -Infinity];
  for (let i = 0; i < count; i++) {
    const [ownLeft, ownRight] = [lefts[i % lefts.length], rights[i % rights.length]];
    if (ownLeft > ownRight) {
      const order = `left is ${showPoint(ownLeft, x.gridType)} and right is ${showPoint(ownRight, x.gridType)}`;
      const problem = `${order}${count > 1 ? ` for ${x.nameOf(i)}` : ""}; left must not lie after right`;
      throw new TensorFdaError("INVALID_OPTION", read.caller, problem);
    }
    [starts[i], ends[i]] = [bisectLeft(x.points, ownLeft), bisectRight(x.points, ownRight)];
    [left, right] = [Math.min(left, ownLeft), Math.max(right, ownRight)];
  }
  const [from, to] = [bisectLeft(x.points, left), bisectRight(x.points, right)];
  return { left, right, from, to, own: count > 1 ? { starts, ends } : undefined };
}

function readEnds(read: OptionReader<"left" | "right">, name: "left" | "right", x: Curves, open: number): Float64Array {
  const given = read.raw(name);
  if (given === undefined || given === open) return Float64Array.of(open);
  return snapToGrid(x.points, readPlaces(read.caller, name, given, x));
}
