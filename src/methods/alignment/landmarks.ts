import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { Job } from "../../core/job.js";
import { isList, show } from "../../core/options.js";
import { Curves } from "../../curves/curves.js";
import { expectSameKind } from "../../curves/grid-rule.js";
import { readPoints } from "../../curves/grid.js";
import { showPoint, showRange } from "../../curves/show-point.js";
import { isIncreasing } from "../../estimator/state.js";
import type { GridAxis } from "../../estimator/training-grid.js";
import { fromRows, type Matrix } from "../../linalg/matrix.js";
import { toOperand } from "../../linalg/products.js";
import { readAt } from "./rows.js";

/** `[n, count + 2]`: the landmarks between the ends of the domain. */
export function readLandmarks(job: Job, x: Curves, given: unknown, axis: GridAxis, count?: number): Matrix {
  const refuse = (problem: string): TensorFdaError => new TensorFdaError("INVALID_OPTION", job.caller, problem);
  if (!isList(given) || given.length !== x.length) {
    const found = isList(given) ? `${given.length} rows` : show(given);
    throw refuse(
      `the method "landmark" needs landmarks with a row of points for each of the ${x.length} curves, got ${found}`,
    );
  }
  const rows = Array.from(given, (row, i) => {
    const name = `landmarks[${i}]`;
    expectSameKind(job.caller, name, row, x);
    const points = Float64Array.of(axis.domain[0], ...readPoints(job.caller, name, row), axis.domain[1]);
    count ??= points.length - 2;
    if (points.length - 2 !== count)
      throw refuse(`${name} has ${points.length - 2} points, but each curve needs ${count}`);
    if (isIncreasing(points)) return points;
    const listed = Array.from(points.subarray(1, -1), (point) => showPoint(point, axis.gridType)).join(", ");
    const domain = showRange(axis.domain, axis.gridType);
    throw refuse(`${name}, of ${x.nameOf(i)}, must increase strictly inside the domain ${domain}, got ${listed}`);
  });
  return fromRows(rows);
}

/** Kneip and Gasser (1992): linear between the pairs of a target and the curve's own landmark. */
export function landmarkWarps(
  job: Job,
  landmarks: Matrix,
  targets: Float64Array,
  grid: Float64Array,
): Promise<HostMatrix> {
  return readAt(job, toOperand(job, landmarks), targets, grid);
}
