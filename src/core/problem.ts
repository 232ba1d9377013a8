import type { TensorFdaError } from "../../kernels/runtime/error.js";

/** An error's message without the name of the function, for an outer function to put in its own context. */
export function problemOf({ message }: TensorFdaError): string {
  return message.slice(message.indexOf(": ") + 2);
}
