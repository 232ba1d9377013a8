import { addonStatus } from "#addon";
import { canShareMemory } from "#threads";
import { hasRelaxedSimd, hasWasmSimd } from "./features.js";
import { wasmMemory } from "./heap.js";

/** A compiled AssemblyScript file, as scripts/build-wasm.ts writes it. */
export interface WasmSource {
  name: string;
  /** The binary is a module of its own, so that a page fetches only those that it runs. */
  plain(): Promise<{ base64: string }>;
  /** The same with fused multiply-add, if it uses any. */
  relaxed?(): Promise<{ base64: string }>;
}

/** An exported AssemblyScript function `(from, to, scratch, ...parameters)`, typed by its parameters. */
export interface WasmFunction<Parameters> {
  source: WasmSource;
  name: string;
  parameters: (keyof Parameters)[];
  /** The `f64` instance of a generic function, of which this is the `f32` one. */
  float64?: WasmFunction<Parameters>;
}

interface LoadedModule {
  module: WebAssembly.Module;
  exports: Record<string, (...values: number[]) => void>;
}

const loaded = new Map<WasmSource, Promise<LoadedModule>>();
const ready = new Map<WasmSource, LoadedModule>();
/** The import of `env.memory` in a binary. The flags of its limits follow. */
const MEMORY_IMPORT = "\x03env\x06memory\x02";
const SHARED_BIT = 2;

function binaryOf(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  // One binary serves both kinds of memory: they differ in this bit alone.
  if (!canShareMemory()) bytes[text.indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length] &= ~SHARED_BIT;
  return bytes;
}

async function instantiate(source: WasmSource): Promise<LoadedModule> {
  const { base64 } = await (source.relaxed && hasRelaxedSimd() ? source.relaxed() : source.plain());
  const { module, instance } = await WebAssembly.instantiate(binaryOf(base64), { env: { memory: wasmMemory() } });
  const result = { module, exports: instance.exports as LoadedModule["exports"] };
  ready.set(source, result);
  return result;
}

/**
 * For code that cannot wait, and so imports the binary itself. Nothing where WebAssembly is absent, or a page may not
 * compile on its main thread.
 */
export function loadNow(source: WasmSource, base64: string): LoadedModule | undefined {
  if (ready.has(source) || !hasWasmSimd()) return ready.get(source);
  try {
    const module = new WebAssembly.Module(binaryOf(base64));
    const { exports } = new WebAssembly.Instance(module, { env: { memory: wasmMemory() } });
    ready.set(source, { module, exports: exports as LoadedModule["exports"] });
  } catch {
    return undefined;
  }
  return ready.get(source);
}

export function loadModule(source: WasmSource): Promise<LoadedModule> {
  const known = loaded.get(source);
  if (known) return known;
  const module = instantiate(source);
  loaded.set(source, module);
  // A fetch that failed may succeed the next time.
  module.catch(() => loaded.delete(source));
  return module;
}

/** A function that is ready to run. */
export interface Code {
  name: string;
  /** Takes `from`, `to`, the scratch and the parameters, as numbers. */
  call(...values: number[]): void;
  /** What a worker needs to run the same code. */
  origin: { module: WebAssembly.Module; moduleName: string } | { path: string; set: string };
}

/** The native function of this name where there is one, and otherwise the WebAssembly function. */
export async function loadCode({ source, name }: Pick<WasmFunction<never>, "source" | "name">): Promise<Code> {
  const status = addonStatus();
  const native = status.addon?.sets[status.set][name];
  if (status.addon && native) {
    const call = (...values: number[]): void => native(new Uint8Array(wasmMemory().buffer), ...values);
    return { name, call, origin: { path: status.path, set: status.set } };
  }
  const { module, exports } = await loadModule(source);
  return { name, call: exports[name], origin: { module, moduleName: source.name } };
}
