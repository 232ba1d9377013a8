import type { KernelContext, KernelFamily } from "./context.js";
import { hasWasmSimd } from "./wasm/features.js";

/** A kernel leaves its inputs alone, and the context owns every tensor that it makes. */
export type Kernel<Input, Output> = (context: KernelContext, input: Input) => Promise<Output>;

/** One implementation a family. `"simd"` hands the kernel over to the processor, which docs/backends.md lists. */
interface Implementations<Input, Output> {
  cpu: Kernel<Input, Output>;
  simd: Kernel<Input, Output>;
  webgpu: Kernel<Input, Output> | "simd";
  webgl: Kernel<Input, Output> | "simd";
  portable: Kernel<Input, Output> | "simd";
}

export interface DefinedKernel<Input, Output> extends Kernel<Input, Output> {
  /** The plain implementation. It runs on any backend, so that tests can hold the others to it. */
  reference: Kernel<Input, Output>;
  /** The family whose code serves this kernel when `family` is active. */
  runsOn(family: KernelFamily): KernelFamily;
}

/** How often each `kernel@family` has run, so that a test can prove which code gave its answer. */
export const kernelRuns = new Map<string, number>();

/* @__NO_SIDE_EFFECTS__ */
export function defineKernel<Input, Output>(
  name: string,
  implementations: Implementations<Input, Output>,
): DefinedKernel<Input, Output> {
  const runsOn = (family: KernelFamily): KernelFamily => {
    if (implementations[family] !== "simd") return family;
    return hasWasmSimd() ? "simd" : "cpu";
  };
  const dispatch: Kernel<Input, Output> = async (context, input) => {
    await context.checkpoint();
    const family = runsOn(context.family);
    const key = `${name}@${family}`;
    kernelRuns.set(key, (kernelRuns.get(key) ?? 0) + 1);
    return (implementations[family] as Kernel<Input, Output>)(context, input);
  };
  return Object.assign(dispatch, { reference: implementations.cpu, runsOn });
}
