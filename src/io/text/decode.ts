import { formatBytes, type TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { ambiguous } from "../../table/advice.js";
import { type ByteStream, joinBytes, latin1, peek, totalLength } from "../bytes.js";
import { LIMITS, type Reading } from "../reading.js";

const BLOCK_BYTES = 2 ** 18;
/** Fewer bytes beyond ASCII fit many code pages by chance. */
const FEWEST_TELLING_BYTES = 24;
/** A longer cell is decoded at once, not letter by letter. */
const LONGEST_SPELT = 64;
const [LF, CR] = [10, 13];

/** The encoding that a file's first bytes declare, or betray by the zero half of each character. */
export function markedEncoding(head: Uint8Array): string | undefined {
  const start = latin1(head.subarray(0, 4));
  if (start.startsWith("\xef\xbb\xbf")) return "utf-8";
  if (start.startsWith("\xff\xfe")) return "utf-16le";
  if (start.startsWith("\xfe\xff")) return "utf-16be";
  const sample = head.subarray(0, 512);
  const zeros = [0, 1].map((half) => sample.filter((byte, at) => byte === 0 && at % 2 === half).length);
  const half = zeros.findIndex((count, k) => count > sample.length / 4 && 10 * zeros[1 - k] < count);
  return ["utf-16be", "utf-16le"][half];
}

/** The text of a file, in blocks that may end anywhere; or, for a reader that can use them, as bytes. */
export class TextFile {
  /** A block ends with the first line that takes it to this size. */
  blockBytes = BLOCK_BYTES;
  readonly #blocks: AsyncGenerator<Uint8Array[]>;
  readonly #ahead: string[] = [];
  #decoder: TextDecoder;
  #cellDecoder?: TextDecoder;
  /** While all is ASCII, the file may still turn out to be in any code page. */
  #isOpen: boolean;
  #line = 1;

  private constructor(
    readonly reading: Reading,
    chunks: AsyncIterable<Uint8Array>,
    readonly size?: number,
    declared?: string,
  ) {
    this.#blocks = wholeLines(reading, chunks, () => this.blockBytes);
    this.#decoder = new TextDecoder(declared ?? "utf-8", { fatal: true });
    this.#isOpen = declared === undefined;
  }

  static async open(reading: Reading, { chunks, size }: ByteStream): Promise<TextFile> {
    const { head, all } = await peek(chunks, (pieces) => totalLength(pieces) >= 512);
    return new TextFile(reading, all, size, markedEncoding(joinBytes(head)) ?? reading.settings.encoding);
  }

  /** The first block or blocks, with at least so many characters if the file has them. They remain to be read. */
  async start(characters: number): Promise<string> {
    while (totalLength(this.#ahead) < characters) {
      const next = await this.#blocks.next();
      if (next.done) break;
      this.#ahead.push(await this.decode(joinBytes(next.value)));
    }
    return this.#ahead.join("");
  }

  /** Each block as text or, once `wantsBytes`, as the pieces of its bytes, which the caller may `decode`. */
  async *blocks(wantsBytes: () => boolean): AsyncGenerator<string | Uint8Array[]> {
    yield* this.#ahead.splice(0);
    for await (const pieces of this.#blocks) yield wantsBytes() ? pieces : await this.decode(joinBytes(pieces));
    if (attempt(this.#decoder) !== undefined) return;
    throw undecodable(this.reading, this.#decoder.encoding, new Uint8Array(0), this.#line);
  }

  texts(): AsyncIterable<string> {
    return this.blocks(() => false) as AsyncIterable<string>;
  }

  /** Whether a byte below 128 is always that ASCII character, and lines can be decoded apart. */
  isBytewise(): boolean {
    return /^(?:utf-8|windows-|iso-8859-|koi8-)/.test(this.#decoder.encoding);
  }

  async decode(block: Uint8Array, line = this.#line): Promise<string> {
    const { reading } = this;
    let text = attempt(this.#decoder, block);
    if (text === undefined && this.#isOpen && !hasUtf8Letters(block)) {
      this.#decoder = new TextDecoder(await guessCodePage(reading, block, line), { fatal: true });
      [text, this.#isOpen] = [attempt(this.#decoder, block), false];
    }
    if (text === undefined) throw undecodable(reading, this.#decoder.encoding, block, line);
    this.#isOpen &&= text.length === block.length;
    reading.report.encoding = this.#decoder.encoding;
    this.#line = line + countOf("\n", text);
    return text;
  }

  /** One cell of a bytewise text, unless it needs an encoding that is not yet known, or does not fit it. */
  decodeCell(bytes: Uint8Array, from: number, to: number): string | undefined {
    let text = "";
    for (let at = from; at < to; at++) {
      if (bytes[at] < 128 && at - from < LONGEST_SPELT) text += String.fromCharCode(bytes[at]);
      else if (this.#isOpen)
        return bytes.subarray(at, to).some((byte) => byte > 127) ? undefined : latin1(bytes.subarray(from, to));
      else {
        this.#cellDecoder ??= new TextDecoder(this.#decoder.encoding, { fatal: true, ignoreBOM: true });
        const cell = attempt(this.#cellDecoder, bytes.slice(from, to));
        return attempt(this.#cellDecoder) === undefined ? undefined : cell;
      }
    }
    return text;
  }
}

export function countOf(part: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) count++;
  return count;
}

function attempt(decoder: TextDecoder, block?: Uint8Array): string | undefined {
  try {
    return decoder.decode(block, { stream: block !== undefined });
  } catch {
    return undefined;
  }
}

/** Blocks that end with a line, so that no character is cut in two while its encoding is unknown. */
async function* wholeLines(
  reading: Reading,
  chunks: AsyncIterable<Uint8Array>,
  blockBytes: () => number,
): AsyncGenerator<Uint8Array[]> {
  let pending: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > LIMITS.lineBytes) throw lineTooLong(reading);
    const end = size < blockBytes() ? 0 : chunk.lastIndexOf(LF) + 1 || chunk.lastIndexOf(CR) + 1;
    if (end > 0) {
      yield [...pending, chunk.subarray(0, end)];
      [pending, size] = [[], chunk.length - end];
    }
    pending.push(chunk.subarray(end));
  }
  if (size > 0) yield pending;
}

export function lineTooLong(reading: Reading): TensorFdaError {
  const limit = formatBytes(LIMITS.lineBytes);
  return reading.tooLarge(`a row or a JSON document passes the limit of ${limit}; use CSV or JSON Lines, a row a line`);
}

/** The words that have a byte beyond ASCII, one character a byte. */
function foreignWords(block: Uint8Array): string[] {
  const start = Math.max(0, block.findIndex((byte) => byte > 127) - 40);
  const words = latin1(block.subarray(start, start + BLOCK_BYTES)).split(/[^A-Za-z\x80-\xff]+/);
  return words.filter((word) => /[\x80-\xff]/.test(word));
}

function bytesOf(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** Whether most of what is not ASCII is UTF-8, so that the rest is stray bytes and not a code page. */
function hasUtf8Letters(block: Uint8Array): boolean {
  const text = new TextDecoder().decode(bytesOf(foreignWords(block).join(" ")));
  return text.replace(/[\p{ASCII}\ufffd]/gu, "").length >= countOf("\ufffd", text);
}

/** What Western European text has: accents among plain letters, and signs that stand apart from words. */
const WESTERN_WORD =
  /^[„“‘«¿¡(]?(?:[°µ‰€£§±×·©®™–—…½¼¾\xa0]*[A-Za-z]*[²³ºª°®™]?|(?:[A-Za-z’–—\xa0]|[À-ÏÑ-ÖØ-Üß-ïñ-öø-üœŒ](?![À-ÿ]{2}))+)[”“’»…]?$/;

async function guessCodePage(reading: Reading, block: Uint8Array, line: number): Promise<string> {
  // A word that recurs is no more evidence than the word once.
  const words = [...new Set(foreignWords(block))];
  const sample = bytesOf(words.join(" "));
  const western = new TextDecoder("windows-1252").decode(sample, { stream: true }).split(" ");
  let choices = ["windows-1252"];
  if (!western.every((word) => word.length <= 24 && WESTERN_WORD.test(word))) {
    const ranked = (await import("chardet")).analyse(sample).flatMap(({ name, confidence }) => {
      const label = labelIfDecodes(name, sample);
      return label ? [{ label, confidence }] : [];
    });
    const [best, next] = ranked;
    const likely = ranked.slice(0, 3).map(({ label }) => label);
    const isEnough = sample.filter((byte) => byte > 127).length >= FEWEST_TELLING_BYTES;
    const certain = isEnough && best?.confidence >= 90 && !(next?.confidence >= best.confidence / 2);
    choices = certain ? [best.label] : [...new Set([...likely, "windows-1252", "windows-1250", "windows-1251"])];
  }
  if (choices.length > 1) {
    const problem = `${placeOfFault("utf-8", block, line)} is not UTF-8, and the file does not say which encoding it has`;
    throw ambiguous(reading.caller, problem, "encoding", choices);
  }
  const example = new TextDecoder(choices[0]).decode(bytesOf(words[0] ?? ""), { stream: true });
  reading.note(
    `The text is not UTF-8 and was read as ${choices[0]}; if ${show(example)} looks wrong, set the encoding.`,
  );
  return choices[0];
}

function labelIfDecodes(name: string, sample: Uint8Array): string | undefined {
  try {
    const decoder = new TextDecoder(name, { fatal: true });
    decoder.decode(sample);
    return decoder.encoding.startsWith("utf") ? undefined : decoder.encoding;
  } catch {
    return undefined;
  }
}

function placeOfFault(encoding: string, block: Uint8Array, line: number): string {
  const text = new TextDecoder(encoding).decode(block);
  const at = text.indexOf("\ufffd");
  if (at < 0) return `line ${line}`;
  const before = text.slice(0, at);
  const near = before.slice(-12).replace(/^.*[\r\n]/s, "") + text.slice(at, at + 12).split(/[\r\n]/)[0];
  return `line ${line + countOf("\n", before)} (${show(near)})`;
}

function undecodable(reading: Reading, encoding: string, block: Uint8Array, line: number): TensorFdaError {
  const place = placeOfFault(encoding, block, line);
  const advice = "retype that character, or name the file's true encoding with the encoding option";
  return reading.invalid(`${place} has bytes that are not valid in the encoding ${encoding}; ${advice}`);
}
