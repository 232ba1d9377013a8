import { type ErrorCode, TensorFdaError } from "../../kernels/runtime/error.js";

/** The codes of failures that are the server's own, by status. */
export const HTTP_CODES = {
  401: "UNAUTHORIZED",
  404: "NOT_FOUND",
  405: "METHOD_NOT_ALLOWED",
  413: "TOO_LARGE",
  415: "UNSUPPORTED_MEDIA_TYPE",
  500: "INTERNAL",
  503: "OVERLOADED",
} as const;

/** These say nothing about the request. */
const SERVER_FAULTS: readonly ErrorCode[] = [
  "DEVICE_ERROR",
  "BACKEND_UNAVAILABLE",
  "DISPOSED",
  "INVALID_MODEL",
  "FUNCTION_REQUIRED",
];

export function refuse(status: keyof typeof HTTP_CODES, message: string, headers?: Record<string, string>): Response {
  return Response.json({ error: { code: HTTP_CODES[status], message } }, { status, headers });
}

/** The answer to an error that the request caused; nothing for any other error. */
export function refusalOf(error: unknown): Response | undefined {
  if (!(error instanceof TensorFdaError) || SERVER_FAULTS.includes(error.code)) return undefined;
  const { code, message } = error;
  return Response.json({ error: { code, message } }, { status: code === "TOO_LARGE" ? 413 : 400 });
}

export function badRequest(problem: string, code: ErrorCode = "INVALID_INPUT"): TensorFdaError {
  return new TensorFdaError(code, "predict", problem);
}
