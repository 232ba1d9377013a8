import { viewOf } from "../bytes.js";
import { LIMITS } from "../reading.js";

/** For the fields of a FlatBuffers table that matter here: a table, a list of tables, or the size of a list's items. */
type Layout = Record<number, { table: () => Layout } | { tables: () => Layout } | { itemBytes: number }>;

const PAIRS = { tables: (): Layout => ({}) };
const FIELD: Layout = { 5: { tables: () => FIELD }, 6: PAIRS };
const SCHEMA: Layout = { 1: { tables: () => FIELD }, 2: PAIRS };
const BATCH: Layout = { 1: { itemBytes: 16 }, 2: { itemBytes: 16 }, 4: { itemBytes: 8 } };
const BLOCKS = { itemBytes: 24 };
const FOOTER: Layout = { 1: { table: () => SCHEMA }, 2: BLOCKS, 3: BLOCKS, 4: PAIRS };
/** By a message's header type. */
const HEADERS: Layout[] = [{}, SCHEMA, { 1: { table: () => BATCH } }, BATCH];

const DICTIONARY = 2;

/** Flechette believes the length of each list in the metadata, so one damaged byte could exhaust the memory. */
export function checkMetadata(bytes: Uint8Array, isFile: boolean): void {
  if (!isFile) {
    for (let at = 0; at >= 0 && at < bytes.length;) at = checkMessage(bytes, at);
    return;
  }
  const end = bytes.length - 10;
  const footer = new Flat(bytes.subarray(end - viewOf(bytes).getUint32(end, true), end));
  const root = footer.follow(0);
  footer.check(root, FOOTER);
  for (const list of [2, 3].map((field) => footer.target(root, field)).filter((list) => list > 0)) {
    for (let k = 0; k < footer.view.getUint32(list, true); k++) {
      checkMessage(bytes, Number(footer.view.getBigUint64(list + 4 + BLOCKS.itemBytes * k, true)));
    }
  }
}

/** Where the next message starts, or -1 after the last. */
function checkMessage(bytes: Uint8Array, start: number): number {
  const view = viewOf(bytes);
  const at = view.getInt32(start, true) === -1 ? start + 8 : start + 4;
  const length = view.getUint32(at - 4, true);
  if (length === 0) return -1;
  const message = new Flat(bytes.subarray(at, at + length));
  const root = message.follow(0);
  const [type, body] = [message.field(root, 1), message.field(root, 3)];
  message.check(root, { 2: { table: () => HEADERS[type && message.view.getUint8(type)] ?? {} }, 4: PAIRS });
  if (type && message.view.getUint8(type) === DICTIONARY) checkDictionary(message, root, bytes.length);
  const next = at + length + (body && Number(message.view.getBigUint64(body, true)));
  if (next > bytes.length) throw new Error("it ends early");
  return next;
}

/** A dictionary is unpacked as soon as it is parsed. Its entries are distinct, so they cannot be packed much. */
function checkDictionary(message: Flat, root: number, fileBytes: number): void {
  const nodes = message.target(message.target(message.target(root, 2), 1), 1);
  for (let k = 0; nodes > 0 && k < message.view.getUint32(nodes, true); k++) {
    const length = message.view.getBigUint64(nodes + 4 + 16 * k, true);
    if (length > LIMITS.expansion.ratio * fileBytes) throw new Error("a dictionary is longer than its data");
  }
}

/** Reading outside the bytes throws. */
class Flat {
  readonly view: DataView;
  /** No valid metadata has more tables than bytes, however they refer to each other. */
  #budget: number;

  constructor(bytes: Uint8Array) {
    this.view = viewOf(bytes);
    this.#budget = bytes.length;
  }

  follow(at: number): number {
    return at + this.view.getUint32(at, true);
  }

  /** Where a table's field is, or 0 if it is absent. */
  field(table: number, field: number): number {
    const index = table - this.view.getInt32(table, true);
    const offset =
      4 + 2 * field < this.view.getUint16(index, true) ? this.view.getUint16(index + 4 + 2 * field, true) : 0;
    return offset && table + offset;
  }

  target(table: number, field: number): number {
    const at = this.field(table, field);
    return at && this.follow(at);
  }

  check(table: number, layout: Layout): void {
    if (--this.#budget < 0) throw new Error("its metadata refer to themselves");
    for (const [field, kind] of Object.entries(layout)) {
      const at = this.target(table, Number(field));
      if (at === 0) continue;
      if ("table" in kind) {
        this.check(at, kind.table());
        continue;
      }
      const length = this.view.getUint32(at, true);
      const end = at + 4 + length * ("tables" in kind ? 4 : kind.itemBytes);
      if (end > this.view.byteLength) throw new Error("a list is longer than the metadata");
      for (let item = at + 4; "tables" in kind && item < end; item += 4) this.check(this.follow(item), kind.tables());
    }
  }
}

/** What Flechette makes of one column of one record batch. */
export interface ColumnPart {
  length: number;
  offsets?: ArrayLike<number | bigint> | null;
  /** Of a list view, whose lists may come in any order and overlap. */
  sizes?: ArrayLike<number | bigint> | null;
  /** The entries of a dictionary. */
  cache?: ArrayLike<unknown>;
  values?: ArrayLike<unknown> | null;
  children?: ColumnPart[] | null;
}

/** The number of values in a part and its children, whose lists and strings must lie within them. */
export function countValues({ length, offsets, sizes, values, children }: ColumnPart): number {
  const end = children?.[0]?.length ?? values?.length ?? 0;
  const isList = offsets && length > 0 && (children?.length ?? 1) === 1;
  let viewed = 0;
  for (let k = 0; isList && k < length; k++) {
    const from = Number(offsets[k]);
    const to = sizes ? from + Number(sizes[k]) : Number(offsets[k + 1]);
    if (!(from >= 0 && from <= to && to <= end)) throw new Error("a list lies outside its data");
    if (sizes) viewed += to - from;
  }
  if (!(length >= 0) || (!offsets && !children && values && length > 8 * values.length && values.length > 0)) {
    throw new Error("a column is longer than its data");
  }
  return (children ?? []).reduce((sum, child) => sum + countValues(child), length + viewed);
}
