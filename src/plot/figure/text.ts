import { escapeControls } from "../../core/options.js";
import { formatNumber } from "../../core/text-table.js";

export const FONT_FAMILY = "Helvetica, Arial, 'Liberation Sans', sans-serif";
export const FONT_SIZE = 12;

/** How a category without a value is shown. */
export const MISSING = "NA";

export function isMissing(value: unknown): boolean {
  return value === null || value === undefined || Number.isNaN(value instanceof Date ? value.getTime() : value);
}

/** Any value as one line of visible text. */
export function labelText(value: unknown): string {
  if (isMissing(value)) return MISSING;
  if (value instanceof Date) return value.toISOString().replace(/T00:00:00\.000Z$|(:00)?\.000Z$/, "");
  return escapeControls(typeof value === "number" ? formatNumber(value, 12) : String(value));
}

/** An estimate for DejaVu Sans and Verdana, the widest common fonts: Node cannot measure text, and a page must get the same layout. */
export function textWidth(text: string, size = FONT_SIZE): number {
  let ems = 0;
  for (const letter of text) {
    if (/[ijl.,:;'|!ftrI ()[\]/-]/.test(letter)) ems += 0.36;
    else if (/[mwMW@%…\u2e80-\u{10ffff}]/u.test(letter)) ems += 1;
    else ems += /\p{Lu}/u.test(letter) ? 0.73 : 0.64;
  }
  return ems * size;
}

/** The text, or as much of it as fits followed by an ellipsis. */
export function shorten(text: string, width: number, size = FONT_SIZE): string {
  if (textWidth(text, size) <= width) return text;
  let kept = "";
  for (const letter of text) {
    if (textWidth(`${kept}${letter}…`, size) > width) break;
    kept += letter;
  }
  return `${kept.trimEnd()}…`;
}

export function wrap(text: string, width: number, size: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, size) <= width) lines[lines.length - 1] = longer;
    else lines.push(shorten(word, width, size));
  }
  return lines;
}

export function widest(texts: Iterable<string>): number {
  let width = 0;
  for (const text of texts) width = Math.max(width, textWidth(text));
  return width;
}
