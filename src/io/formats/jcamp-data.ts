import { show } from "../../core/options.js";
import type { Reading } from "../reading.js";

export interface DataLine {
  text: string;
  line: number;
}

/** A letter stands for a sign and a first digit: of a value, of a difference from the last one, or of a count of repeats. */
const SQUEEZED = "ihgfedcba@ABCDEFGHI";
const DIFFERENCES = "rqponmlkj%JKLMNOPQR";
const REPEATS = " STUVWXYZs";

const PLAIN_ITEM = /[\s,;]*(\?|[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)/y;
const PACKED_ITEM = /[\s,;]*(\?|[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]\d+)?|[@%A-Za-s]\d*\.?\d*)/y;

function itemsOf(reading: Reading, { text, line }: DataLine, pattern: RegExp): string[] {
  const items: string[] = [];
  let end = (pattern.lastIndex = 0);
  for (let match; (match = pattern.exec(text)); end = pattern.lastIndex) items.push(match[1]);
  if (!/[^\s,;]/.test(text.slice(end))) return items;
  throw reading.invalid(`line ${line} holds ${show(text.slice(end))}, which is not a number; get a new copy`);
}

function spell(letters: string, item: string): number {
  const digit = letters.indexOf(item[0]) - (letters === REPEATS ? 0 : 9);
  return Number(`${digit}${item.slice(1)}`);
}

/** The numbers of a table `(XY..XY)`, in turn. */
export function plainItems(reading: Reading, lines: readonly DataLine[]): number[] {
  return lines.flatMap((line) => itemsOf(reading, line, PLAIN_ITEM).map(Number));
}

/** The `count` ordinates of a table `(X++(Y..Y))`, plain or in any mixture of the compressed forms. */
export function ordinates(reading: Reading, lines: readonly DataLine[], count: number): Float64Array {
  const isPacked = lines.some(({ text }) => /[@%A-DF-Za-df-s]|^[\d.]+[Ee]\d+[Ee]/.test(text));
  const values = new Float64Array(count);
  let [length, last] = [0, NaN];
  // Set while the last item was a difference. The next line then starts with the same value again, as a check.
  let difference: number | undefined;
  const miscount = (found: string): Error =>
    reading.damaged("JCAMP-DX file", `it declares ${count} points, but holds ${found}`);
  const add = (value: number): void => {
    if (length === count) throw miscount("more");
    values[length++] = last = value;
  };
  for (const line of lines) {
    for (const [k, item] of itemsOf(reading, line, isPacked ? PACKED_ITEM : PLAIN_ITEM).entries()) {
      if (k === 0) continue;
      if (REPEATS.includes(item[0])) {
        for (let left = spell(REPEATS, item) - 1; left > 0; left--) add(last + (difference ?? 0));
      } else if (DIFFERENCES.includes(item[0])) add(last + (difference = spell(DIFFERENCES, item)));
      else {
        const value = SQUEEZED.includes(item[0]) ? spell(SQUEEZED, item) : Number(item);
        const isCheck = k === 1 && difference !== undefined;
        difference = undefined;
        if (!isCheck) add(value);
        // Some programs close a table with a check value of 0.
        else if (Math.abs(value - last) > 1e-9 * Math.max(1, Math.abs(value)) && !(length === count && value === 0)) {
          throw reading.damaged("JCAMP-DX file", `line ${line.line} starts with ${value}, but should repeat ${last}`);
        }
      }
    }
  }
  if (length < count) throw miscount(String(length));
  return values;
}
