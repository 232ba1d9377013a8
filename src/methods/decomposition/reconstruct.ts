import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { matmul } from "../../../kernels/product/matmul/index.js";
import { upload } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { isList, show } from "../../core/options.js";
import { type CurveLayout, Curves } from "../../curves/curves.js";
import { largestMagnitude, levelOf } from "../../curves/scaling.js";
import { maskOfEmptyRows, uploadScaledRows } from "../../curves/stores/basis/coefficient-rows.js";
import { rowsOf, stack } from "../../linalg/vectors.js";
import type { FpcaModel } from "./state.js";

export type ScoreRows = readonly ArrayLike<number | null>[];

/** The mean plus each row's combination of the leading eigenfunctions. The job owns the result. */
export async function reconstructCurves(
  job: Job,
  model: FpcaModel,
  scores: ScoreRows,
  layout: CurveLayout,
): Promise<Curves> {
  const { mean } = model;
  const [n, m, k] = [scores.length, mean.length, scores[0].length];
  const level = levelOf(
    mean.reduce((least, value) => Math.min(least, value)),
    mean.reduce((most, value) => Math.max(most, value)),
  );
  const shapes = [...rowsOf(model.eigenfunctions, m).slice(0, k), mean.map((value) => value - level)];
  const heights = shapes.map(largestMagnitude);
  const unitShapes = shapes.map((shape, a) => shape.map((value) => value / (heights[a] || 1)));
  const empty = new Uint8Array(n);
  const offset = new Float64Array(n).fill(level);
  const { rows, scale } = await uploadScaledRows(job, offset, k + 1, (i, row) => {
    empty[i] = Number(!readScores(job, scores, i, row));
    row[k] = 1;
    let reach = 0;
    for (let a = 0; a <= k; a++) reach += Math.abs((row[a] = empty[i] ? 0 : row[a] * heights[a]));
    return reach;
  });
  const values = await matmul(job, { a: rows, b: upload(job, new Float32Array(stack(unitShapes)), [k + 1, m]) });
  const device = { values, mask: null, offset, scale };
  const mask = maskOfEmptyRows(n, m, (i) => empty[i] === 1);
  return Curves.fromDevice(job, device, mask, layout);
}

export function expectScores(caller: string, scores: unknown, components: number): asserts scores is ScoreRows {
  if (!Array.isArray(scores) || !isList(scores[0])) {
    const problem = `scores must hold one array a curve, got ${show(scores)}; one curve is written [[1, 0]]`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  if (scores[0].length > components) {
    const problem = `row 0 has ${scores[0].length} scores, but there are only ${components} components`;
    throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
  }
}

/** Copies one curve's scores into `row`, and says whether it has them all. */
function readScores(job: Job, scores: ScoreRows, i: number, row: Float64Array): boolean {
  const k = scores[0].length;
  if (!isList(scores[i]) || scores[i].length !== k) {
    const problem = `row ${i} must hold ${k} scores, as row 0 does, got ${show(scores[i])}`;
    throw new TensorFdaError("SHAPE_MISMATCH", job.caller, problem);
  }
  let complete = true;
  for (let a = 0; a < k; a++) {
    const score = scores[i][a];
    if (Number.isFinite(score)) row[a] = score as number;
    else if (score === null || Number.isNaN(score)) complete = false;
    else {
      const problem = `the score at row ${i}, column ${a} is ${show(score)}; scores must be finite numbers`;
      throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
    }
  }
  return complete;
}
