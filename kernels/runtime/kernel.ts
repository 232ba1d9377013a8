import { HandOver, type KernelContext, type KernelFamily } from "./context.js";
import { recorded, recorders } from "./recording.js";
import { routing, type Work } from "./routing/route.js";
import { hasWasmSimd } from "./wasm/features.js";

/** An implementation leaves its inputs alone, and the context owns every tensor that it makes. */
type Implementation<Input, Output> = (context: KernelContext, input: Input) => Promise<Output>;

/** A family without an implementation hands the kernel over to the processor; docs/backends.md lists which do. */
interface Implementations<Input, Output> extends Partial<Record<KernelFamily, Implementation<Input, Output>>> {
  cpu: Implementation<Input, Output>;
  simd: Implementation<Input, Output>;
  /** Serves both `webgpu` and `webgl`. */
  gpu?: Implementation<Input, Output>;
  /** For `auto`, if the kernel has a shader and takes more than a few operations for each value of its inputs. */
  work?(input: NoInfer<Input>): Work;
}

export interface DefinedKernel<Input, Output> extends Implementation<Input, Output> {
  /** The plain implementation. It runs on any backend, so that tests can hold the others to it. */
  reference: Implementation<Input, Output>;
  /** The family whose code serves this kernel when `family` is active. */
  runsOn(family: KernelFamily): KernelFamily;
}

/** An implementation that is loaded when it first runs, so that a page without a GPU fetches no shader. */
export function onDemand<Input, Output>(
  load: () => Promise<Implementation<Input, Output>>,
): Implementation<Input, Output> {
  let loaded: Implementation<Input, Output> | undefined;
  return async (context, input) => (loaded ??= await load())(context, input);
}

/** How often each `kernel@family` has run, so that a test can prove which code gave its answer. */
export const kernelRuns = new Map<string, number>();

/** A kernel that is about to run on WebGPU. */
interface HookedCall {
  name: string;
  context: KernelContext;
  input: unknown;
  onProcessor(context: KernelContext, input: unknown): Promise<unknown>;
}

/** A stand-in device computes nothing, and learns the true answers here. */
export const kernelHook: { around?: (call: HookedCall, run: () => Promise<unknown>) => Promise<unknown> } = {};

function processor(): KernelFamily {
  return hasWasmSimd() ? "simd" : "cpu";
}

/* @__NO_SIDE_EFFECTS__ */
export function defineKernel<Input, Output>(
  name: string,
  { gpu, work, ...others }: Implementations<Input, Output>,
): DefinedKernel<Input, Output> {
  const implementations = { webgpu: gpu, webgl: gpu, ...others };
  const runsOn = (family: KernelFamily): KernelFamily => (implementations[family] ? family : processor());

  const runOn = async (family: KernelFamily, context: KernelContext, input: Input): Promise<Output> => {
    const bare = (): Promise<Output> => (implementations[family] as Implementation<Input, Output>)(context, input);
    const { around } = kernelHook;
    const call = { name, context, input, onProcessor: implementations.simd };
    const hooked = around && family === "webgpu" ? () => around(call, bare) as Promise<Output> : bare;
    const output = await (recorders.size > 0 ? recorded(name, family, hooked) : hooked());
    const key = `${name}@${family}`;
    kernelRuns.set(key, (kernelRuns.get(key) ?? 0) + 1);
    return output;
  };

  const run: Implementation<Input, Output> = (context, input) => runOn(runsOn(context.family), context, input);

  const dispatch: Implementation<Input, Output> = async (context, input) => {
    await context.checkpoint();
    const router = context.isRouted ? undefined : routing.router;
    if (router) return router.route(context, { name, input, work: work?.(input), runsOn, run });
    try {
      return await run(context, input);
    } catch (error) {
      if (!(error instanceof HandOver)) throw error;
      return runOn(processor(), context, input);
    }
  };
  return Object.assign(dispatch, { reference: implementations.cpu, runsOn });
}
