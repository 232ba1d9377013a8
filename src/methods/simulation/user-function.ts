import { messageOf, TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";

/** What a user's function gives, which must be a finite number. `describe` writes the call out for an error. */
export function finiteResult(caller: string, call: () => unknown, describe: () => string): number {
  let value: unknown;
  try {
    value = call();
  } catch (cause) {
    throw new TensorFdaError("INVALID_OPTION", caller, `${describe()} failed: ${messageOf(cause)}`, { cause });
  }
  if (Number.isFinite(value)) return value as number;
  throw new TensorFdaError("INVALID_OPTION", caller, `${describe()} gave ${show(value)}; it must give a finite number`);
}
