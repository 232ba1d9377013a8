import { drain } from "../source.js";

/** Inflates with the platform's own decoder, which also verifies the checksum. */
export async function* inflate(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  wrapping: "gzip" | "deflate" = "gzip",
): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new DecompressionStream(wrapping);
  const writer = writable.getWriter();
  let failure: { cause: unknown } | undefined;
  // Each write is awaited, as piping would read the whole file ahead of the decoder in Node.
  const feed = async (): Promise<void> => {
    for await (const chunk of chunks) await writer.write(chunk as Uint8Array<ArrayBuffer>);
    await writer.close();
  };
  feed().catch(async (cause: unknown) => {
    failure = { cause };
    await writer.abort(cause).catch(() => undefined);
  });
  try {
    yield* drain(readable);
  } catch (error) {
    throw failure ? failure.cause : error;
  }
  if (failure) throw failure.cause;
}
