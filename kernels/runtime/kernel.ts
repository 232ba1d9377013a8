import type { KernelContext, KernelFamily } from "./context.js";
import { hasWasmSimd } from "./wasm/features.js";

/** An implementation leaves its inputs alone, and the context owns every tensor that it makes. */
type Implementation<Input, Output> = (context: KernelContext, input: Input) => Promise<Output>;

/** A family without an implementation hands the kernel over to the processor; docs/backends.md lists which do. */
interface Implementations<Input, Output> extends Partial<Record<KernelFamily, Implementation<Input, Output>>> {
  cpu: Implementation<Input, Output>;
  simd: Implementation<Input, Output>;
  /** Serves both `webgpu` and `webgl`. */
  gpu?: Implementation<Input, Output>;
}

export interface DefinedKernel<Input, Output> extends Implementation<Input, Output> {
  /** The plain implementation. It runs on any backend, so that tests can hold the others to it. */
  reference: Implementation<Input, Output>;
  /** The family whose code serves this kernel when `family` is active. */
  runsOn(family: KernelFamily): KernelFamily;
}

/** How often each `kernel@family` has run, so that a test can prove which code gave its answer. */
export const kernelRuns = new Map<string, number>();

/* @__NO_SIDE_EFFECTS__ */
export function defineKernel<Input, Output>(
  name: string,
  { gpu, ...others }: Implementations<Input, Output>,
): DefinedKernel<Input, Output> {
  const implementations = { webgpu: gpu, webgl: gpu, ...others };
  const runsOn = (family: KernelFamily): KernelFamily => {
    if (implementations[family]) return family;
    return hasWasmSimd() ? "simd" : "cpu";
  };
  const dispatch: Implementation<Input, Output> = async (context, input) => {
    await context.checkpoint();
    const family = runsOn(context.family);
    const key = `${name}@${family}`;
    kernelRuns.set(key, (kernelRuns.get(key) ?? 0) + 1);
    return (implementations[family] as Implementation<Input, Output>)(context, input);
  };
  return Object.assign(dispatch, { reference: implementations.cpu, runsOn });
}
