// Kernels in both precisions. A float32 matrix is a tensor, with zeros and a mask for gaps. A float64 matrix is a
// `HostMatrix`, with NaN for gaps, and its kernels run on the processor whatever the backend.
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext, type KernelFamily } from "./context.js";
import { HostMatrix, type HostValues } from "./host-matrix.js";
import { defineKernel } from "./kernel.js";
import { download, type Shape, upload } from "./transfer.js";
import { Block } from "./wasm/heap.js";
import type { WasmFunction } from "./wasm/module.js";
import { type Pointer, runSimd, simdTensor, type Workload } from "./wasm/run.js";

/** All the matrices of one call are of one kind. */
export type KernelMatrix = Tensor2D | HostMatrix;

type Implementation<Input, Output> = (context: KernelContext, input: Input) => Promise<Output>;

/** The kind of matrix in an input. */
type MatrixOf<Input> = Input extends { x: infer X } ? X : Extract<Input[keyof Input], KernelMatrix>;

type InItsPrecision<Input, Output> = <Given extends Input>(
  context: KernelContext,
  input: Given,
) => Promise<[Output] extends [KernelMatrix] ? MatrixOf<Given> : Output>;

export type DualKernel<Input, Output> = InItsPrecision<Input, Output> & {
  reference: InItsPrecision<Input, Output>;
  /** For float32. */
  runsOn(family: KernelFamily): KernelFamily;
};

type Float32Only<Input> = Omit<Parameters<typeof defineKernel<Input, unknown>>[1], "cpu" | "simd">;

/** A kernel whose `cpu` and `simd` serve both precisions. Its float64 runs are counted as `${name}64`. */
/* @__NO_SIDE_EFFECTS__ */
export function defineDualKernel<Input extends object, Output, Float32Input extends Input>(
  name: string,
  implementations: Record<"cpu" | "simd", Implementation<Input, Output>> & Float32Only<Float32Input>,
): DualKernel<Input, Output> {
  const { cpu, simd } = implementations;
  const float32 = defineKernel(name, implementations as { cpu: typeof cpu; simd: typeof simd });
  const float64 = defineKernel(`${name}64`, { cpu, simd });
  const dispatch: Implementation<Input, Output> = (context, input) => {
    const matrices = Object.values(input).filter((value) => value instanceof HostMatrix);
    if (matrices.some((matrix) => !matrix.isFloat64)) throw new TypeError(`${name} takes no float32 host matrix`);
    return (matrices.length > 0 ? float64 : float32)(context, input);
  };
  return Object.assign(dispatch, float32) as DualKernel<Input, Output>;
}

/** The type of array that has the precision of `x`, for a kernel's weights and tables. */
export function arrayLike(x: KernelMatrix): Float32ArrayConstructor | Float64ArrayConstructor {
  return x instanceof HostMatrix && x.isFloat64 ? Float64Array : Float32Array;
}

/** The instance of a generic AssemblyScript function that reads `x`. */
export function instanceFor<Parameters>(x: KernelMatrix, wasm: WasmFunction<Parameters>): WasmFunction<Parameters> {
  return (arrayLike(x) === Float64Array && wasm.float64) || wasm;
}

/** An uninitialised float64 matrix that the context owns. Pass it to `runSimd` as the parameter to be written. */
export function allocateMatrix(context: KernelContext, shape: Shape): HostMatrix {
  return context.own(HostMatrix.inBlock(new Block(context.caller, 8 * shape[0] * shape[1]), shape));
}

/** `simdTensor` for a generic function: `out` is a new matrix of the same kind as `like`. */
export async function simdMatrix<Parameters extends Record<string, Pointer | number | boolean> & { out: Pointer }>(
  context: KernelContext,
  wasm: WasmFunction<Parameters>,
  [like, shape]: [like: KernelMatrix, shape: Shape],
  workload: Workload,
  parameters: Omit<Parameters, "out">,
): Promise<KernelMatrix> {
  if (!(like instanceof HostMatrix)) return simdTensor(context, wasm, shape, workload, parameters);
  const out = allocateMatrix(context, shape);
  await runSimd(context, instanceFor(like, wasm), workload, { ...parameters, out } as unknown as Parameters);
  return out;
}

export async function onHost(context: KernelContext, x: KernelMatrix): Promise<HostMatrix> {
  return x instanceof HostMatrix ? x : HostMatrix.over(await download(context, x), x.shape[1]);
}

/** For references: a matrix's values, to be read only. */
export async function valuesOf(context: KernelContext, x: KernelMatrix): Promise<HostValues> {
  return x instanceof HostMatrix ? x.values : download(context, x);
}

/** For references: a matrix of the same kind as `like`, whose every element `fill` writes, some rows at a time. */
export async function fillMatrix(
  context: KernelContext,
  [like, shape]: [like: KernelMatrix, shape: Shape],
  rowCost: number,
  fill: (values: HostValues, from: number, to: number) => void,
): Promise<KernelMatrix> {
  const values = new (arrayLike(like))(shape[0] * shape[1]);
  await inBlocks(context, shape[0], rowCost, (from, to) => fill(values, from, to));
  return values instanceof Float64Array
    ? context.own(HostMatrix.over(values, shape[1]))
    : upload(context, values, shape);
}
