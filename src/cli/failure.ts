import { messageOf, TensorFdaError, type ErrorCode } from "../../kernels/runtime/error.js";
import { escapeControls } from "../core/options.js";
import { problemOf } from "../core/problem.js";
import { adviceAsFlags } from "../table/advice.js";

/** The library's advice, as someone at the command line can follow it. */
export const REWORDINGS = [
  ["set heteroscedastic: false", "pass --homoscedastic"],
  ["set multivariate: true", "pass --multivariate"],
  ["unless multivariate is true", "without --multivariate"],
  ['set missing: "fillExtend"', "pass --missing fillExtend"],
  [
    'fill them with interpolate, or set missing to "fillExtend" or "spline"',
    "pass --missing fillExtend or --missing spline",
  ],
  ["in factors", "in --factors"],
  ["factors names", "--factors names"],
  ["contrasts names", "--contrast names"],
  ["fill it in, or leave that curve out", "fill it in, or pass --omit-missing"],
  ["give both their grid, or map one with scaleRange", "name the columns of both after the same points"],
  ["leave it out with take", "take its row out of the file"],
  ['fill them with interpolate(x, { method: "fillExtend" }), or give fitFpca the whole sample', "pass --in-memory"],
  ["use fewer points, raise memoryBudget, or give fitFpca the whole sample", "pass --in-memory"],
  ['set type: "regression"', "pass --regression"],
  ["lower k", "lower -k"],
] as const;

/** Users' text is quoted, so matching quotes first leaves it alone. */
const QUOTED_OR_ADVICE = new RegExp(
  [/"(?:[^"\\]|\\.)*"/.source, ...REWORDINGS.map(([advice]) => advice.replace(/[(){}]/g, "\\$&"))].join("|"),
  "g",
);

export function commandError(code: ErrorCode, problem: string, cause?: unknown): TensorFdaError {
  return new TensorFdaError(code, "tensorfda", problem, { cause });
}

/** The same error, said to have happened at `place`. */
export function locate(error: unknown, place: string): unknown {
  if (!(error instanceof TensorFdaError) || error.code === "FILE_ACCESS") return error;
  return commandError(error.code, `${place}: ${problemOf(error)}`, error);
}

/** One line, whatever was thrown. */
export function describeFailure(error: unknown): string {
  if (!(error instanceof TensorFdaError))
    return escapeControls(
      messageOf(error)
        .replace(/^error: /, "")
        .replace(/\s*\n\s*/g, " "),
    );
  return forTheCommand(problemOf(error));
}

/** A message of the library, with its advice in terms of flags. */
export function forTheCommand(message: string): string {
  const reword = (found: string): string => REWORDINGS.find(([advice]) => advice === found)?.[1] ?? found;
  return escapeControls(adviceAsFlags(message.replace(QUOTED_OR_ADVICE, reword)));
}
