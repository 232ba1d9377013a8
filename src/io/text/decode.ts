import { formatBytes, type TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { ambiguous } from "../../table/advice.js";
import { joinBytes, latin1, peek, totalLength } from "../bytes.js";
import { LIMITS, type Reading } from "../reading.js";

const BLOCK_BYTES = 2 ** 18;
/** Fewer bytes beyond ASCII fit many code pages by chance. */
const FEWEST_TELLING_BYTES = 24;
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

/** A file's text, in blocks that may end anywhere. */
export async function* decodeText(reading: Reading, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const { head, all } = await peek(chunks, (pieces) => totalLength(pieces) >= 512);
  const declared = markedEncoding(joinBytes(head)) ?? reading.settings.encoding;
  let decoder = new TextDecoder(declared ?? "utf-8", { fatal: true });
  // While all is ASCII, the file may still turn out to be in any code page.
  let open = declared === undefined;
  let line = 1;
  for await (const block of wholeLines(reading, all)) {
    let text = attempt(decoder, block);
    if (text === undefined && open && !hasUtf8Letters(block)) {
      decoder = new TextDecoder(await guessCodePage(reading, block, line), { fatal: true });
      [text, open] = [attempt(decoder, block), false];
    }
    if (text === undefined) throw undecodable(reading, decoder.encoding, block, line);
    open &&= text.length === block.length;
    reading.report.encoding = decoder.encoding;
    line += countOf("\n", text);
    yield text;
  }
  if (attempt(decoder) === undefined) throw undecodable(reading, decoder.encoding, new Uint8Array(0), line);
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
async function* wholeLines(reading: Reading, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let pending: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > LIMITS.lineBytes) throw lineTooLong(reading);
    const end = size < BLOCK_BYTES ? 0 : chunk.lastIndexOf(LF) + 1 || chunk.lastIndexOf(CR) + 1;
    if (end > 0) {
      yield joinBytes([...pending, chunk.subarray(0, end)]);
      [pending, size] = [[], chunk.length - end];
    }
    pending.push(chunk.subarray(end));
  }
  if (size > 0) yield joinBytes(pending);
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
