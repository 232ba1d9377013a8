import { show } from "../../core/options.js";
import { type ByteStream, viewOf } from "../bytes.js";
import type { Reading } from "../reading.js";
import { inflate } from "./gzip.js";
import { guarded } from "./unpack.js";

interface Entry {
  encrypted: boolean;
  method: number;
  crc: number;
  packedSize: number;
  size: number;
  offset: number;
}

const [STORED, DEFLATED] = [0, 8];
const [END_RECORD, ENTRY_RECORD, LOCAL_RECORD] = [0x06054b50, 0x02014b50, 0x04034b50];
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0xff);
/** A field with this value is in the entry's ZIP64 block. */
const WIDE = 0xffffffff;
const PIECE_BYTES = 0xffff;

/** A zip archive whose files are streamed and checked against their checksums, neither of which fflate does. */
export class Zip {
  readonly #entries = new Map<string, Entry>();
  readonly #view: DataView;

  constructor(
    readonly reading: Reading,
    readonly bytes: Uint8Array,
  ) {
    this.#view = viewOf(bytes);
    try {
      this.#readDirectory();
    } catch (cause) {
      throw reading.damaged("zip archive or workbook", cause);
    }
  }

  get names(): string[] {
    return [...this.#entries.keys()];
  }

  open(name: string): ByteStream {
    const { reading } = this;
    const entry = this.#entries.get(name);
    if (!entry) throw reading.damaged("archive", `it lacks ${show(name)}`);
    if (entry.encrypted || (entry.method !== STORED && entry.method !== DEFLATED)) {
      throw reading.invalid(`${show(name)} is encrypted or packed by an unusual method; unpack the archive first`);
    }
    reading.assertExpansion(entry.size, this.bytes.length);
    const chunks = guarded(reading, `part ${show(name)}`, inflate(this.#asGzip(entry)), () => this.bytes.length);
    return { chunks, size: entry.size };
  }

  #readDirectory(): void {
    const view = this.#view;
    let end = this.bytes.length - 22;
    const earliest = Math.max(0, end - 0xffff);
    while (end >= earliest && view.getUint32(end, true) !== END_RECORD) end--;
    if (end < earliest) throw new Error("its directory is missing");
    let at = view.getUint32(end + 16, true);
    if (at === WIDE) at = Number(view.getBigUint64(Number(view.getBigUint64(end - 12, true)) + 48, true));
    while (view.getUint32(at, true) === ENTRY_RECORD) {
      const [nameBytes, extraBytes, commentBytes] = [28, 30, 32].map((field) => view.getUint16(at + field, true));
      const extra = at + 46 + nameBytes;
      const name = new TextDecoder().decode(this.bytes.subarray(at + 46, extra)).replaceAll("\\", "/");
      const [size, packedSize, offset] = this.#widen(
        [24, 20, 42].map((field) => view.getUint32(at + field, true)),
        extra,
        extraBytes,
      );
      const [encrypted, method] = [(view.getUint16(at + 8, true) & 1) === 1, view.getUint16(at + 10, true)];
      this.#entries.set(name, { encrypted, method, crc: view.getUint32(at + 16, true), packedSize, size, offset });
      if (this.#entries.size > 0xffff) throw this.reading.tooLarge("the archive has over 65535 files; unpack it first");
      at = extra + extraBytes + commentBytes;
    }
  }

  #widen(fields: number[], extra: number, extraBytes: number): number[] {
    const view = this.#view;
    let at = extra;
    while (at + 4 <= extra + extraBytes && view.getUint16(at, true) !== 1) at += 4 + view.getUint16(at + 2, true);
    at -= 4;
    return fields.map((field) => (field === WIDE ? Number(view.getBigUint64((at += 8), true)) : field));
  }

  /** An entry differs from a gzip file only in its wrapping. */
  *#asGzip({ offset, packedSize, method, crc, size }: Entry): Generator<Uint8Array> {
    const view = this.#view;
    if (view.getUint32(offset, true) !== LOCAL_RECORD) throw new Error("it is not where the directory says");
    const start = offset + 30 + view.getUint16(offset + 26, true) + view.getUint16(offset + 28, true);
    const data = this.bytes.subarray(start, start + packedSize);
    yield GZIP_HEADER;
    for (let at = 0; at < data.length; at += PIECE_BYTES) {
      const piece = data.subarray(at, at + PIECE_BYTES);
      if (method === STORED) yield Uint8Array.of(0, piece.length, piece.length >> 8, ~piece.length, ~piece.length >> 8);
      yield piece;
    }
    if (method === STORED) yield Uint8Array.of(1, 0, 0, 0xff, 0xff);
    yield Uint8Array.from({ length: 8 }, (_, k) => (k < 4 ? crc : size) >>> (8 * (k % 4)));
  }
}
