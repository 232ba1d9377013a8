import { keep, Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly } from "../context.js";
import { homeOf, readBack } from "../gpu/read-back.js";
import { isOnDevice } from "../gpu/residence.js";
import { HostMatrix } from "../host-matrix.js";
import { toTensor } from "../transfer.js";
import { Block } from "../wasm/heap.js";
import { SimdBackend } from "../wasm/tensors.js";
import type { Side } from "./history.js";

/** An array that a kernel takes or gives. */
export interface Operand {
  value: Tensor | HostMatrix | ArrayBufferView;
  bytes: number;
}

/** The arrays of an input or an output, found by looking, so that a kernel need not list them. */
export function operandsOf(record: unknown): Operand[] {
  const found = new Map<unknown, Operand>();
  const visit = (value: unknown): void => {
    if (value instanceof Tensor) found.set(value, { value, bytes: 4 * value.size });
    else if (value instanceof HostMatrix) found.set(value, { value, bytes: 4 * value.rows * value.columns });
    else if (ArrayBuffer.isView(value)) found.set(value, { value, bytes: value.byteLength });
    else if (value?.constructor === Object) Object.values(value).forEach(visit);
  };
  visit(record);
  return [...found.values()].sort((a, b) => b.bytes - a.bytes);
}

/** The names among an input's options, such as that of its metric. */
export function variantOf(input: unknown): string {
  if (typeof input === "string") return input;
  return input?.constructor === Object ? Object.values(input).map(variantOf).join("") : "";
}

/** Copies in the processor's memory of tensors that the GPU made. Each is freed with its original. */
const copies = new WeakMap<Tensor, Tensor2D>();

function isTensor(value: unknown): value is Tensor {
  return value instanceof Tensor;
}

function isOnGpuAlone(value: unknown): value is Tensor {
  return isTensor(value) && !(homeOf(value) instanceof SimdBackend) && !copies.has(value);
}

export function isOn(side: Side, { value }: Operand): boolean {
  if (side === "processor") return !isOnGpuAlone(value);
  return !ArrayBuffer.isView(value) && isOnDevice(value);
}

/** The input with its tensors in the processor's memory, where vector kernels read them in place and index them. */
export async function broughtHome<Input>(context: KernelContext, input: Input): Promise<Input> {
  const home = { ...input };
  for (const name in input) {
    const value = input[name];
    if (isOnGpuAlone(value)) await copyHome(context, value as Tensor as Tensor2D);
    if (value instanceof Tensor) home[name] = (copies.get(value) ?? value) as typeof value;
  }
  return home;
}

async function copyHome(context: KernelContext, tensor: Tensor2D): Promise<void> {
  const values = await readBack(quietly(context), tensor);
  // Another call may have copied it meanwhile.
  if (copies.has(tensor)) return;
  const block = new Block(context.caller, values.byteLength);
  block.float32().set(values);
  const copy = keep(toTensor({ ...quietly(context), own: (resource) => resource }, block, tensor.shape));
  copies.set(tensor, copy);
  const dispose = tensor.dispose.bind(tensor);
  tensor.dispose = () => (copy.dispose(), dispose());
}
