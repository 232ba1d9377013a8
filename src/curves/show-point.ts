import { show } from "../core/options.js";
import type { CurveLayout } from "./curves.js";

/** A point as an error message names it: with every digit, or as a date. */
export function showPoint(point: number, gridType: CurveLayout["gridType"]): string {
  const date = new Date(gridType === "date" ? point : NaN);
  return show(Number.isNaN(date.getTime()) ? point : date);
}

/** The first and the last of some points, as an interval. An end may be infinite. */
export function showRange(points: ArrayLike<number>, gridType: CurveLayout["gridType"]): string {
  const ends = [points[0], points[points.length - 1]];
  return `[${ends.map((end) => showPoint(end, gridType)).join(", ")}]`;
}
