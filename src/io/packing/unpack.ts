import type { ByteStream } from "../bytes.js";
import { LIMITS, type Reading } from "../reading.js";
import { pieces } from "../source.js";
import { inflate } from "./gzip.js";

/** Small, so that the count of bytes taken stays close to what the decoder has used. */
const SLICE_BYTES = 2 ** 14;

/** The content of a compressed file. */
export async function unpack(reading: Reading, kind: "gzip" | "bzip2" | "xz", input: ByteStream): Promise<ByteStream> {
  let taken = 0;
  const guard = (output: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): ByteStream => ({
    chunks: guarded(reading, `${kind} file`, output, () => taken),
  });
  async function* slices(): AsyncGenerator<Uint8Array> {
    for await (const chunk of input.chunks) {
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        taken += Math.min(SLICE_BYTES, chunk.length - at);
        yield chunk.subarray(at, at + SLICE_BYTES);
      }
    }
  }
  if (kind === "gzip") return guard(inflate(slices()));
  const packed = await reading.whole(input);
  if (kind === "bzip2") {
    const { bunzip2 } = await import("./bzip2.js");
    return guard(bunzip2(packed, (bytes, given) => reading.assertExpansion(given, (taken = bytes))));
  }
  taken = packed.length;
  const content = await reading.whole(guard((await import("./xz.js")).unxz(packed)));
  return { chunks: pieces(reading.caller, [content]), size: content.length };
}

/** A decoder's output, with our error if it fails or grows beyond what `packedBytes` can plausibly hold. */
export async function* guarded(
  reading: Reading,
  what: string,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  packedBytes: () => number,
): AsyncGenerator<Uint8Array> {
  let total = 0;
  const held: Uint8Array[] = [];
  try {
    for await (const chunk of chunks) {
      reading.assertExpansion((total += chunk.length), packedBytes());
      await reading.job.checkpoint();
      held.push(chunk);
      // Output that may yet be refused is held back, as parsing it takes far longer than unpacking it.
      const isSuspect = reading.settings.maxBytes === undefined && total > LIMITS.expansion.ratio * packedBytes();
      if (!isSuspect) yield* held.splice(0);
    }
    yield* held;
  } catch (cause) {
    throw reading.damaged(what, cause);
  }
}
