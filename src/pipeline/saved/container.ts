import crc32 from "crc-32";
import { inBlocks, type KernelContext } from "../../../kernels/runtime/context.js";
import { formatBytes, TensorFdaError } from "../../../kernels/runtime/error.js";

// docs/model-format.md specifies all of this folder. Files in test/fixtures/models hold every release to it.

const FORMAT_VERSION = 1;

/** As in PNG, a transfer as text would change the first byte or the line ending. */
const MAGIC = [0x89, 0x54, 0x46, 0x44, 0x41, 0x0d, 0x0a, 0x1a];
const [VERSION_AT, MANIFEST_LENGTH_AT, FILE_LENGTH_AT, HEADER_BYTES] = [8, 12, 16, 24];
const CHECKSUM_BYTES = 4;

/** The longest typed array of Node 20. */
export const MOST_FILE_BYTES = 2 ** 32;

/** Arrays start at multiples of 8, so that other programs can map them in place. */
export const aligned = (offset: number): number => Math.ceil(offset / 8) * 8;

export function invalidModel(caller: string, problem: string, cause?: unknown): TensorFdaError {
  return new TensorFdaError("INVALID_MODEL", caller, problem, cause === undefined ? undefined : { cause });
}

/** A whole file, from the manifest and the arrays that it refers to, in order. */
export async function pack(
  context: KernelContext,
  manifest: unknown,
  arrays: readonly Uint8Array[],
): Promise<Uint8Array<ArrayBuffer>> {
  const text = new TextEncoder().encode(JSON.stringify(manifest));
  const start = aligned(HEADER_BYTES + text.length);
  const size = arrays.reduce((end, array) => end + aligned(array.length), start) + CHECKSUM_BYTES;
  if (size > MOST_FILE_BYTES) {
    const problem = `the file would take ${formatBytes(size)}, and the limit is ${formatBytes(MOST_FILE_BYTES)}; fit and save shards of the training curves`;
    throw new TensorFdaError("TOO_LARGE", context.caller, problem);
  }
  const file = new Uint8Array(size);
  const view = new DataView(file.buffer);
  file.set(MAGIC);
  view.setUint32(VERSION_AT, FORMAT_VERSION, true);
  view.setUint32(MANIFEST_LENGTH_AT, text.length, true);
  view.setBigUint64(FILE_LENGTH_AT, BigInt(size), true);
  file.set(text, HEADER_BYTES);
  let at = start;
  for (const array of arrays) {
    await copyBytes(context, array, file.subarray(at));
    at += aligned(array.length);
  }
  view.setUint32(at, await checksum(context, file), true);
  return file;
}

/** Checks the envelope, which no later version may change, so that a newer file is told from a damaged one. */
export async function unpack(
  context: KernelContext,
  file: Uint8Array,
): Promise<{ manifest: unknown; data: Uint8Array }> {
  const { caller } = context;
  const view = new DataView(file.buffer, file.byteOffset, file.byteLength);
  expectMagic(caller, file);
  const size = file.length >= HEADER_BYTES ? Number(view.getBigUint64(FILE_LENGTH_AT, true)) : undefined;
  if (size !== file.length || size < HEADER_BYTES + CHECKSUM_BYTES) {
    const state = size !== undefined && size < file.length ? "damaged" : "cut short";
    const stated = size === undefined ? "" : `, but its header says ${size}`;
    throw invalidModel(caller, `the file is ${state}: it has ${file.length} bytes${stated}; copy or save it again`);
  }
  const end = size - CHECKSUM_BYTES;
  if (view.getUint32(end, true) !== (await checksum(context, file))) {
    throw invalidModel(caller, "the file is damaged: its checksum does not match; copy or save it again");
  }
  const version = view.getUint32(VERSION_AT, true);
  if (version !== FORMAT_VERSION) {
    throw invalidModel(
      caller,
      `the file has format version ${version}, but this release reads only version ${FORMAT_VERSION}; upgrade tensorfda`,
    );
  }
  const manifestEnd = HEADER_BYTES + view.getUint32(MANIFEST_LENGTH_AT, true);
  if (aligned(manifestEnd) > end) throw invalidModel(caller, "the file is malformed: its manifest is longer than it");
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(file.subarray(HEADER_BYTES, manifestEnd));
    return { manifest: JSON.parse(text), data: file.subarray(aligned(manifestEnd), end) };
  } catch (cause) {
    throw invalidModel(caller, "the file is malformed: its manifest is not JSON", cause);
  }
}

/** Refuses a foreign file by its first bytes, of which there may be fewer than the signature has. */
export function expectMagic(caller: string, start: Uint8Array): void {
  if (start.length === 0) throw invalidModel(caller, "the file is empty");
  if (start.subarray(0, MAGIC.length).every((byte, at) => byte === MAGIC[at])) return;
  const mangled = String.fromCharCode(...start.subarray(0, MAGIC.length)).includes("TFDA");
  const problem = mangled
    ? "the file is damaged, as if it was transferred as text; copy it again as binary"
    : "this is not a tensorfda model; such files come from saveModel, or from the command's --save";
  throw invalidModel(caller, problem);
}

export async function copyBytes(context: KernelContext, source: Uint8Array, target: Uint8Array): Promise<void> {
  const step = 2 ** 22;
  for (let at = 0; at < source.length; at += step) {
    target.set(source.subarray(at, at + step), at);
    await context.checkpoint();
  }
}

async function checksum(context: KernelContext, file: Uint8Array): Promise<number> {
  let crc = 0;
  await inBlocks(
    context,
    file.length - CHECKSUM_BYTES,
    1,
    (from, to) => (crc = crc32.buf(file.subarray(from, to), crc)),
  );
  return crc >>> 0;
}
