import { formatBytes, TensorFdaError } from "../../kernels/runtime/error.js";

/** Bytes to be read once. Ending the iteration early releases their source. */
export interface ByteStream {
  chunks: AsyncIterable<Uint8Array>;
  /** Their number, where it is known beforehand. */
  size?: number;
}

/** What can be written to a file, whole or in pieces. Text is written as UTF-8. */
export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

export function joinBytes(pieces: readonly Uint8Array[]): Uint8Array {
  if (pieces.length === 1) return pieces[0];
  const whole = new Uint8Array(totalLength(pieces));
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return whole;
}

/** All the bytes, or a refusal as soon as they are known to pass `limit`. */
export async function readAll(caller: string, { chunks, size = 0 }: ByteStream, limit: number): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (Math.max(size, total) > limit) {
      throw new TensorFdaError("TOO_LARGE", caller, `the file exceeds the limit of ${formatBytes(limit)}`);
    }
    pieces.push(chunk);
  }
  return joinBytes(pieces);
}

/** The first items of a stream, as many as `enough` asks for, and the whole stream again. */
export async function peek<T>(
  stream: AsyncIterable<T>,
  enough: (head: readonly T[]) => boolean,
): Promise<{ head: T[]; all: AsyncIterable<T> }> {
  const iterator = stream[Symbol.asyncIterator]();
  const head: T[] = [];
  while (!enough(head)) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
  }
  async function* all(unread: T[]): AsyncGenerator<T> {
    while (unread.length > 0) yield unread.shift() as T;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, all: all([...head]) };
}

export function totalLength(pieces: readonly { length: number }[]): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

/** One character a byte, for magic numbers and ASCII headers. */
export function latin1(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
