/** The stable reasons for which tensorfda refuses or fails. */
export type ErrorCode =
  | "INVALID_INPUT"
  | "INVALID_GRID"
  | "INVALID_OPTION"
  | "UNKNOWN_OPTION"
  | "UNKNOWN_COLUMN"
  | "SHAPE_MISMATCH"
  | "DUPLICATE_POINT"
  | "MISSING_VALUES"
  | "OUT_OF_DOMAIN"
  | "INVALID_FORMULA"
  | "INVALID_DESIGN"
  | "NOT_CONVERGED"
  | "INVALID_FILE"
  | "AMBIGUOUS_FILE"
  | "FILE_ACCESS"
  | "INVALID_MODEL"
  | "FUNCTION_REQUIRED"
  | "TOO_LARGE"
  | "DISPOSED"
  | "ABORTED"
  | "BACKEND_UNAVAILABLE"
  | "DEVICE_ERROR"
  | "BATCH_FAILED";

/** Every error that tensorfda throws. Programs should test `code`; the message is for people and may change. */
export class TensorFdaError extends Error {
  /** The name of the class. */
  override readonly name = "TensorFdaError";
  /** Why the call failed. */
  readonly code: ErrorCode;

  /**
   * @internal
   * @param code - Why the call failed.
   * @param caller - The function that the user called; it opens the message.
   * @param problem - The offending value, its place, and what to do.
   */
  constructor(code: ErrorCode, caller: string, problem: string, options?: { cause?: unknown }) {
    super(`${caller}: ${problem}`, options);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function formatBytes(bytes: number): string {
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB"];
  const unit = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** unit).toPrecision(3))} ${units[unit]}`;
}
