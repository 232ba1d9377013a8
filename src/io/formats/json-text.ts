import { messageOf } from "../../../kernels/runtime/error.js";
import { escapeControls } from "../../core/options.js";
import type { Reading } from "../reading.js";
import { countOf } from "../text/decode.js";

/** A string, which stays as it is, or something that programs write although `JSON.parse` would refuse or round it. */
const IRREGULAR =
  /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\b(?:NaN|Infinity)\b|(?<![\d.eE+-])\d{16,}(?![\d.eE])|,(?=\s*[\]}])|\/\/.*|\/\*[^]*?(?:\*\/|$)|^```.*/gm;
const LONG_INTEGER = /[:,[]\s*\d{16}/;

function repair(text: string): string {
  return text.replace(IRREGULAR, (part) => {
    if (part.startsWith('"')) return part;
    if (part.endsWith("NaN")) return "null";
    if (part.endsWith("Infinity")) return part.replace("Infinity", "1e999");
    if (/^\d/.test(part)) return String(Number(part)) === part ? part : `"${part}"`;
    return part.replace(/[^\n]/g, " ");
  });
}

/** JSON, with Python's NaN, comments and trailing commas allowed. Whole numbers too long to hold become text. */
export function parseLoosely(text: string): unknown {
  try {
    if (!LONG_INTEGER.test(text)) return JSON.parse(text);
  } catch {
    // The second attempt tells what is wrong.
  }
  return JSON.parse(repair(text));
}

export function parseJson(reading: Reading, text: string, firstLine: number): unknown {
  try {
    return parseLoosely(text);
  } catch (cause) {
    const detail = escapeControls(messageOf(cause).slice(0, 160));
    const position = Number(/position (\d+)/.exec(detail)?.[1] ?? NaN);
    const line = firstLine + countOf("\n", text.slice(0, position));
    const place = Number.isNaN(position) && text.trim().includes("\n") ? "the file" : `line ${line}`;
    throw reading.invalid(`${place} is not valid JSON (${detail}); correct it, or export the data again`, cause);
  }
}
