import type { Table } from "../../table/table.js";
import { latin1, viewOf } from "../bytes.js";
import { arrayValue, CODE, listValue, NO_ATTRIBUTES, type RValue, stringsOf, textValue } from "../objects/values.js";
import { tableOfObjects } from "../objects/side-by-side.js";
import { inflate } from "../packing/gzip.js";
import { guarded } from "../packing/unpack.js";
import { LIMITS, type Reading } from "../reading.js";
import { NUMBER_TYPES } from "./npy.js";

interface Element {
  type: number;
  data: Uint8Array;
}

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
const [CELL, STRUCT, CHAR, FIRST_NUMERIC, LAST_NUMERIC] = [1, 2, 4, 6, 15];
const [COMPLEX, LOGICAL] = [0x800, 0x200];
/** How the types of a data element are stored, by NumPy's names. The last two are UTF-16 and UTF-32. */
const STORAGE: Partial<Record<number, string>> = {
  ...{ 1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8" },
  ...{ 17: "u2", 18: "u4" },
};
const MOST_NESTING = 100;
const MOST_ARRAYS = 2 ** 22;

/** A MAT-file of level 5, which MATLAB writes up to `-v7`. Its variables go side by side, as those of an R workspace. */
export async function readMat(reading: Reading, bytes: Uint8Array): Promise<Table> {
  const variables: [string, RValue][] = [];
  try {
    const order = latin1(bytes.subarray(HEADER_BYTES - 2, HEADER_BYTES));
    if (order !== "IM" && order !== "MI") throw new Error("its header is incomplete");
    const parser = new MatParser(reading, order === "IM");
    let unpacked = 0;
    for (let element of parser.elements(bytes.subarray(HEADER_BYTES))) {
      if (element.type === COMPRESSED) {
        const content = await reading.whole({
          chunks: guarded(reading, "MATLAB file", inflate([element.data], "deflate"), () => bytes.length),
        });
        reading.assertExpansion((unpacked += content.length), bytes.length);
        [element] = parser.elements(content);
      }
      const [name, value] = parser.array(element, 0);
      // The data of objects follow the variables, without a name.
      if (name !== "") variables.push([name, value]);
      await reading.job.checkpoint();
    }
  } catch (cause) {
    throw reading.damaged("MATLAB file", cause);
  }
  return tableOfObjects(reading, listValue(variables), true);
}

class MatParser {
  #arrays = 0;
  #numbers = 0;

  constructor(
    readonly reading: Reading,
    readonly little: boolean,
  ) {}

  *elements(bytes: Uint8Array): Generator<Element> {
    const view = viewOf(bytes);
    for (let at = 0; at < bytes.length;) {
      if (at + 8 > bytes.length) throw new Error("it ends early");
      const tag = view.getUint32(at, this.little);
      // Up to four bytes of data share eight with their type and size.
      const isSmall = tag >>> 16 !== 0;
      const [type, size, start] = isSmall
        ? [tag & 0xffff, tag >>> 16, at + 4]
        : [tag, view.getUint32(at + 4, this.little), at + 8];
      if (start + size > (isSmall ? at + 8 : bytes.length)) throw new Error("it ends early");
      yield { type, data: bytes.subarray(start, start + size) };
      at = isSmall ? at + 8 : start + (type === COMPRESSED ? size : 8 * Math.ceil(size / 8));
    }
  }

  array(element: Element | undefined, depth: number): [name: string, value: RValue] {
    if (element?.type !== MATRIX) throw new Error("a variable is not an array");
    if (depth > MOST_NESTING) throw this.reading.tooLarge(`cells and structs are nested over ${MOST_NESTING} deep`);
    if (++this.#arrays > MOST_ARRAYS)
      throw this.reading.tooLarge(`the file has over ${MOST_ARRAYS} arrays; save matrices`);
    if (element.data.length === 0) return ["", arrayValue(new Float64Array(0), [])];
    const parts = this.elements(element.data);
    const next = (): Element => {
      const part = parts.next();
      if (part.done) throw new Error("an array is incomplete");
      return part.value;
    };
    const [flags] = this.#values(next());
    const kind = flags & 0xff;
    // An object, such as a table or a string, has its name where others have their shape.
    if (kind > LAST_NUMERIC + 1) return [latin1(next().data), CODE];
    const shape = Array.from(this.#values(next()));
    const name = latin1(next().data);
    if (shape.length < 2 || shape.some((length) => !(length >= 0))) throw new Error("an array has no shape");
    const count = shape.reduce((product, length) => product * length, 1);
    const counted = <Items extends { length: number }>(items: Items, each = 1): Items => {
      if (items.length !== count * each) throw new Error("an array does not fit its shape");
      return items;
    };
    const rest = (): RValue[] => Array.from(parts, (part) => this.array(part, depth + 1)[1]);
    if (kind === CELL) return [name, joinCells(counted(rest()))];
    if (kind === CHAR)
      return [name, count === 0 ? textValue([""]) : rowsOfText(counted(this.#characters(next())), shape[0])];
    if (kind === STRUCT) {
      const fields = this.#fieldNames(next(), next());
      const cells = counted(rest(), fields.length);
      const fieldOf = (k: number): RValue =>
        count === 1 ? cells[k] : joinCells(Array.from({ length: count }, (_, i) => cells[i * fields.length + k]));
      return [name, listValue(fields.map((field, k) => [field, fieldOf(k)]))];
    }
    if (kind < FIRST_NUMERIC || kind > LAST_NUMERIC || flags & COMPLEX) return [name, CODE];
    const isVector = shape.length === 2 && shape.includes(1);
    return [name, arrayValue(counted(this.#values(next())), isVector ? [] : shape, (flags & LOGICAL) !== 0)];
  }

  #values({ type, data }: Element): Float64Array {
    const storage = STORAGE[type] ?? "";
    const [get, size] = [NUMBER_TYPES.get(storage), Number(storage[1])];
    if (!get || data.length % size !== 0) throw new Error(`it has data of the unknown type ${type}`);
    this.reading.assertBytes(8 * (this.#numbers += data.length / size), LIMITS.wholeBytes);
    const [view, values] = [viewOf(data), new Float64Array(data.length / size)];
    for (let k = 0; k < values.length; k++) values[k] = get(view, k * size, this.little);
    return values;
  }

  #characters(element: Element): string[] {
    this.reading.assertShape(element.data.length, 1);
    if (element.type === UTF8) return [...new TextDecoder().decode(element.data)];
    return Array.from(this.#values(element), (code) => String.fromCodePoint(code));
  }

  #fieldNames(width: Element, { data }: Element): string[] {
    const [length] = this.#values(width);
    const count = length > 0 ? Math.floor(data.length / length) : 0;
    this.reading.assertShape(1, count);
    return Array.from({ length: count }, (_, k) => latin1(data.subarray(k * length, (k + 1) * length)).split("\0")[0]);
  }
}

/** A matrix of characters holds a text a row, padded with spaces. */
function rowsOfText(characters: readonly string[], rows: number): RValue {
  const texts = Array.from({ length: rows }, () => "");
  characters.forEach((character, at) => (texts[at % rows] += character));
  return textValue(texts.map((text) => text.replaceAll("\0", "").trimEnd()));
}

/** Cells that each hold one text, or one number, are a column. An empty one is missing. */
function joinCells(cells: RValue[]): RValue {
  const isSingle = (cell: RValue): boolean => "values" in cell && cell.type !== "list" && cell.values.length <= 1;
  if (cells.length === 0 || !cells.every(isSingle)) return { type: "list", values: cells, attributes: NO_ATTRIBUTES };
  const singles = cells.map((cell) => ("values" in cell ? (cell.values[0] as number | string | undefined) : undefined));
  if (cells.some((cell) => stringsOf(cell)))
    return textValue(singles.map((single) => (single === undefined ? null : String(single))));
  return arrayValue(
    Float64Array.from(singles, Number),
    [],
    cells.every(({ type }) => type === "logical"),
  );
}
