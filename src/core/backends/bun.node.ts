// Bun has Node's `process`, but there neither `dlopen`'s flags nor changes to `env` reach the C library.
import { createRequire } from "node:module";

/** Named by a variable, so that bundlers do not look for it. */
const FFI = "bun:ffi";

interface Library {
  symbols: Record<string, (...args: unknown[]) => unknown>;
}

/** Bun closes a library that is collected. */
const held: Library[] = [];

/** Loads a library that has these functions, for good. */
export function openInBun(path: string, symbols: Record<string, { args?: string[] }>): Library {
  const ffi = createRequire(import.meta.url)(FFI) as { dlopen(path: string, symbols: object): Library };
  const library = ffi.dlopen(path, symbols);
  held.push(library);
  return library;
}

let libc: Library | undefined;

/** Sets a variable for native code, or without `value` unsets it. */
export function setVariableInBun(name: string, value?: string): void {
  libc ??= openInBun("libc.so.6", { setenv: { args: ["ptr", "ptr", "int"] }, unsetenv: { args: ["ptr"] } });
  const inC = (text: string): Buffer => Buffer.from(`${text}\0`);
  if (value === undefined) libc.symbols.unsetenv(inC(name));
  else libc.symbols.setenv(inC(name), inC(value), 1);
}
