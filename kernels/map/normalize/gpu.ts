import type { Tensor2D } from "@tensorflow/tfjs-core";
import { readRowRanges } from "../../reduce/row-ranges/gpu.js";
import { HandOver, type KernelContext } from "../../runtime/context.js";
import type { DeviceArray } from "../../runtime/gpu/device.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { findUpload, keepUpload } from "../../runtime/gpu/uploads.js";
import { HostMatrix } from "../../runtime/host-matrix.js";
import { hasWasmSimd } from "../../runtime/wasm/features.js";
import type { Normalized, NormalizeInput } from "./contract.js";
import { normalizeCpu } from "./reference.js";
import { NORMALIZE_SHADER } from "./shader.js";
import { normalizeIntoBlock } from "./simd.js";

/** The rows of a matrix that an upload holds: as they are, or as the processor normalised them. */
interface Note {
  firstRow: number;
  rows: number;
  normalized?: Omit<NormalizeInput, "x"> & { sizes: Float32Array };
}

interface Tables {
  shifts: Float32Array;
  factors: Float32Array;
  rests?: Float32Array;
}

/** Shifts and factors beyond this, or factors below its inverse, would take some step out of float32's range. */
const WIDEST = 2 ** 50;

export async function normalizeGpu(context: KernelContext, input: NormalizeInput): Promise<Normalized> {
  const { x, by } = input;
  const [rows, columns] = x.shape;
  const gpu = await Gpu.open(context);
  if (Math.max(rows * columns, 3 * rows, 3 * columns) > gpu.capacity) throw new HandOver();
  const tables = x instanceof HostMatrix && x.isFloat64 ? undefined : tablesOf(input);
  if (!tables) {
    if (x instanceof HostMatrix) return uploadNormalized(gpu, x, input);
    throw new HandOver();
  }
  const { array, offset } = await uploadAsItIs(gpu, x);
  const y = await gpu.map("float", {
    source: NORMALIZE_SHADER,
    rows,
    columns,
    cost: tables.rests ? 60 : 10,
    inputs: { x: array, rests: undefined, ...tables },
    integers: { offset, byColumn: Number(by === "column") },
  });
  array.dispose();
  const ranges = input.withoutSizes ? [] : await readRowRanges(gpu, y, x.shape);
  const sizes = new Float32Array(ranges.length / 2);
  for (let i = 0; i < sizes.length; i++) sizes[i] = Math.max(Math.abs(ranges[2 * i]), Math.abs(ranges[2 * i + 1]));
  return { values: await gpu.toTensor(y, x.shape), sizes };
}

/** By the factors: a store gives the same arrays to every call. */
const splits = /* @__PURE__ */ new WeakMap<Float64Array, { shifts: Float64Array; tables: Tables | undefined }>();

function tablesOf(input: NormalizeInput): Tables | undefined {
  const { shifts, factors } = input;
  if (splits.get(factors)?.shifts !== shifts) splits.set(factors, { shifts, tables: splitTables(input) });
  return splits.get(factors)?.tables;
}

/** Nothing if float32 lacks the range. */
function splitTables(input: NormalizeInput): Tables | undefined {
  const [shifts, factors] = [new Float32Array(input.shifts), new Float32Array(input.factors)];
  const factorBits = new Int32Array(factors.buffer);
  let rests: Float32Array | undefined;
  for (let at = 0; at < shifts.length; at++) {
    const size = Math.abs(input.factors[at]);
    if (!(Math.abs(shifts[at]) < WIDEST && size < WIDEST && (size > 1 / WIDEST || size === 0))) return undefined;
    const shiftRest = input.shifts[at] - shifts[at];
    const factorRest = input.factors[at] - factors[at];
    if (shiftRest === 0 && factorRest === 0 && (factorBits[at] & 0x7fffff) === 0) continue;
    rests ??= new Float32Array(3 * shifts.length);
    rests[3 * at] = shiftRest;
    rests[3 * at + 1] = shiftRest - rests[3 * at];
    rests[3 * at + 2] = factorRest;
  }
  return { shifts, factors, rests };
}

/** `offset` is where `x` starts in the array, which may hold a matrix that `x` is a slice of. */
async function uploadAsItIs(gpu: Gpu, x: HostMatrix | Tensor2D): Promise<{ array: DeviceArray; offset: number }> {
  if (!(x instanceof HostMatrix)) return { array: await gpu.bind(x), offset: 0 };
  const { firstRow, rows } = x;
  const covers = (note: Note): boolean =>
    !note.normalized && note.firstRow <= firstRow && note.firstRow + note.rows >= firstRow + rows;
  const found = findUpload(gpu.device, x, covers);
  if (found) return { array: gpu.context.own(found.array), offset: (firstRow - found.note.firstRow) * x.columns };
  const array = await gpu.upload(() => x.peek() as Float32Array);
  keepUpload<Note>(gpu.device, x, { array, note: { firstRow, rows } });
  return { array, offset: 0 };
}

/** What float32 cannot take as it is, the processor normalises; the same request finds the result on the device. */
async function uploadNormalized(gpu: Gpu, x: HostMatrix, input: NormalizeInput): Promise<Normalized> {
  const { firstRow, rows } = x;
  const { by, shifts, factors } = input;
  const isSame = ({ normalized, ...note }: Note): boolean =>
    note.firstRow === firstRow &&
    note.rows === rows &&
    normalized?.by === by &&
    areEqual(normalized.shifts, shifts) &&
    areEqual(normalized.factors, factors);
  let upload = findUpload(gpu.device, x, isSame);
  if (!upload) {
    const { array, sizes } = await normalizeOnProcessor(gpu, input);
    upload = { array, note: { firstRow, rows, normalized: { by, shifts, factors, sizes } } };
    keepUpload(gpu.device, x, upload);
  }
  const sizes = upload.note.normalized?.sizes.slice() as Float32Array;
  return { values: await gpu.toTensor(gpu.context.own(upload.array), x.shape), sizes };
}

async function normalizeOnProcessor(
  gpu: Gpu,
  input: NormalizeInput,
): Promise<{ array: DeviceArray; sizes: Float32Array }> {
  if (!hasWasmSimd()) {
    const { values, sizes } = await normalizeCpu(gpu.context, input);
    return { array: await gpu.bind(values), sizes };
  }
  const { out, sizes } = await normalizeIntoBlock(gpu.context, input);
  const array = await gpu.upload(() => out.float32());
  out.dispose();
  return { array, sizes };
}

function areEqual(a: Float64Array, b: Float64Array): boolean {
  return a === b || a.every((value, at) => value === b[at]);
}
