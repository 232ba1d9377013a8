import { openPath } from "#files";
import { messageOf, TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import type { ByteStream } from "./bytes.js";

/** A file: its path (Node only), its bytes, a `File` or `Blob`, the `Response` of a fetch, or a stream of it. */
export type FileSource =
  | string
  | URL
  | ArrayBuffer
  | ArrayBufferView
  | Blob
  | Response
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>;

/** Larger pieces are cut, so that work on one never holds the event loop for long. */
const PIECE_BYTES = 2 ** 18;

export async function openSource(caller: string, source: unknown): Promise<ByteStream> {
  if (typeof source === "string" || source instanceof URL) {
    assertPath(caller, String(source));
    return openPath(caller, source);
  }
  if (source instanceof ArrayBuffer || ArrayBuffer.isView(source)) {
    return { chunks: pieces(caller, [source]), size: source.byteLength };
  }
  if (source instanceof Blob) return { chunks: pieces(caller, drain(source.stream())), size: source.size };
  if (source instanceof Response) {
    if (source.ok) return { chunks: pieces(caller, source.body ? drain(source.body) : []) };
    throw new TensorFdaError("FILE_ACCESS", caller, `the response has the status ${source.status}, not a file`);
  }
  if (source instanceof ReadableStream) return { chunks: pieces(caller, drain(source)) };
  if (typeof source === "object" && source !== null && Symbol.asyncIterator in source) {
    return { chunks: pieces(caller, source as AsyncIterable<unknown>) };
  }
  const problem = `the source must be a path, bytes, a Blob, a Response or a stream, got ${show(source)}`;
  throw new TensorFdaError("INVALID_INPUT", caller, problem);
}

function assertPath(caller: string, path: string): void {
  const isAddress = /^https?:\/\//i.test(path);
  if (!isAddress && !path.includes("\n")) return;
  const advice = isAddress ? "pass await fetch(address)" : "pass a file's text as new Blob([text])";
  throw new TensorFdaError("FILE_ACCESS", caller, `${show(path)} is not a path; ${advice}`);
}

/** Not every browser can iterate over a stream. */
export async function* drain<T>(stream: ReadableStream<T>): AsyncGenerator<T> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

export async function* pieces(
  caller: string,
  chunks: AsyncIterable<unknown> | Iterable<unknown>,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of chunks) {
      const bytes = toBytes(chunk);
      for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES);
    }
  } catch (cause) {
    if (cause instanceof TensorFdaError) throw cause;
    throw new TensorFdaError("FILE_ACCESS", caller, `the stream failed: ${messageOf(cause)}`, { cause });
  }
}

function toBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === "string") return new TextEncoder().encode(chunk);
  if (chunk instanceof ArrayBuffer) return new Uint8Array(chunk);
  if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  throw new Error(`it gave ${show(chunk)} instead of bytes`);
}
