import { messageOf, TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";

/** How an error shows the call of a user's function. */
export const showCall = (name: string, args: number[]): string => `${name}(${args.join(", ")})`;

/** What the user's function `name` gives, which must be a finite number. */
export function finiteResult(
  caller: string,
  name: string,
  user: (...args: number[]) => unknown,
  args: number[],
): number {
  const call = (): string => showCall(name, args);
  let value: unknown;
  try {
    value = user(...args);
  } catch (cause) {
    throw new TensorFdaError("INVALID_OPTION", caller, `${call()} failed: ${messageOf(cause)}`, { cause });
  }
  if (Number.isFinite(value)) return value as number;
  throw new TensorFdaError("INVALID_OPTION", caller, `${call()} gave ${show(value)}; it must give a finite number`);
}
