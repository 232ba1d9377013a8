import { show } from "../../core/options.js";
import { countingGrid, newCurves } from "../../table/new-curves.js";
import type { Stored } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import { columnMajorSteps, copyMatrix } from "../arrays.js";
import { latin1, viewOf } from "../bytes.js";
import { letters } from "../names.js";
import { noteUnlessSmoothAlongRows } from "../orientation.js";
import type { Reading } from "../reading.js";

type Getter = (view: DataView, at: number, little: boolean) => number;

/** How each of NumPy's types of number is read. */
export const NUMBER_TYPES = new Map<string, Getter>([
  ["f8", (view, at, little) => view.getFloat64(at, little)],
  ["f4", (view, at, little) => view.getFloat32(at, little)],
  ["f2", (view, at, little) => fromHalf(view.getUint16(at, little))],
  ["i8", (view, at, little) => Number(view.getBigInt64(at, little))],
  ["i4", (view, at, little) => view.getInt32(at, little)],
  ["i2", (view, at, little) => view.getInt16(at, little)],
  ["i1", (view, at) => view.getInt8(at)],
  ["u8", (view, at, little) => Number(view.getBigUint64(at, little))],
  ["u4", (view, at, little) => view.getUint32(at, little)],
  ["u2", (view, at, little) => view.getUint16(at, little)],
  ["u1", (view, at) => view.getUint8(at)],
  ["b1", (view, at) => view.getUint8(at)],
]);

const LONGEST_HEADER = 2 ** 16;
const MOST_CHANNELS = 1000;

function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const size =
    exponent === 31 ? (fraction ? NaN : Infinity) : (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
  return bits >> 15 ? -size : size;
}

/** A vector is one curve, a matrix one curve a row, and `[curves, points, channels]` one curve column a channel. */
export async function readNpy(reading: Reading, bytes: Uint8Array): Promise<Table> {
  const { shape, steps, valueAt } = readArray(reading, bytes);
  if (shape.length === 1) [shape, steps].forEach((axes) => axes.unshift(1));
  else if (reading.settings.by === "column") [shape, steps].forEach((axes) => axes.splice(0, 2, axes[1], axes[0]));
  const [[rows, columns, channels = 1], [rowStep, columnStep, channelStep = 0]] = [shape, steps];
  reading.assertShape(rows, columns * channels);
  if (channels > MOST_CHANNELS)
    throw reading.tooLarge(`the last axis has ${channels} channels, over the limit of ${MOST_CHANNELS}`);
  const { by, arg, curves } = reading.settings;
  if (!by && arg === undefined && curves) {
    noteUnlessSmoothAlongRows(reading, "the array", rows, columns, (i, j) => valueAt(i * rowStep + j * columnStep));
    if (channels > columns)
      reading.note(
        `The last axis, of ${channels}, was taken as the channels; if it holds the points, save array.swapaxes(1, 2).`,
      );
  }
  const made: [string, Stored][] = [];
  for (let k = 0; k < channels; k++) {
    const name = shape.length === 3 ? `x${letters(k)}` : "x";
    const part = { rows, columns, rowStep, columnStep, start: k * channelStep };
    if (arg === undefined && curves) {
      made.push([name, newCurves(reading.caller, copyMatrix(valueAt, part), { points: countingGrid(columns) })]);
    } else {
      for (let j = 0; j < columns; j++) {
        const values = copyMatrix(valueAt, { ...part, columns: 1, start: part.start + j * columnStep });
        made.push([`V${made.length + 1}`, { type: "number", values }]);
      }
    }
    await reading.job.checkpoint();
  }
  return new Table(made);
}

export interface NpyHeader {
  /** Absent for records. */
  type?: string;
  shape: number[];
  steps: number[];
  /** Where the values start. */
  start: number;
}

export function readHeader(reading: Reading, bytes: Uint8Array): NpyHeader {
  const damaged = (detail: string): Error => reading.damaged(".npy file", detail);
  if (bytes.length < 12 || bytes[6] < 1 || bytes[6] > 3) throw damaged("it has no header of a known version");
  const view = viewOf(bytes);
  const [from, length] = bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const header = latin1(bytes.subarray(from, from + Math.min(length, LONGEST_HEADER)));
  const type = /['"]descr['"]:\s*(?:['"]([^'"]*)|\[)/.exec(header);
  const order = /['"]fortran_order['"]:\s*(True|False)/.exec(header)?.[1];
  const shape = /['"]shape['"]:\s*\(([\d, L]*)\)/
    .exec(header)?.[1]
    .match(/\d+|^$/g)
    ?.filter(Boolean)
    .map(Number);
  if (!type || !order || !shape) throw damaged("its header cannot be read");
  const steps = order === "True" ? columnMajorSteps(shape) : columnMajorSteps(shape.toReversed()).reverse();
  return { type: type[1], shape, steps, start: from + length };
}

/** The value at each place in memory, if the array holds plain numbers. */
export function numbersIn(
  reading: Reading,
  bytes: Uint8Array,
  { type = "", shape, start }: NpyHeader,
): ((index: number) => number) | undefined {
  const get = /^[<>|=]/.test(type) && NUMBER_TYPES.get(type.slice(1));
  if (!get) return undefined;
  const [view, size, little] = [viewOf(bytes), Number(type[2]), !type.startsWith(">")];
  const end = start + size * shape.reduce((count, axis) => count * axis, 1);
  if (end !== bytes.length)
    throw reading.damaged(".npy file", `its shape needs ${end} bytes, but it has ${bytes.length}`);
  return (index) => get(view, start + index * size, little);
}

function readArray(reading: Reading, bytes: Uint8Array): NpyHeader & { valueAt: (index: number) => number } {
  const header = readHeader(reading, bytes);
  const { type, shape } = header;
  const valueAt = numbersIn(reading, bytes, header);
  if (!valueAt) {
    const problem = `the array holds ${type === undefined ? "records" : `the type ${show(type)}`}, not plain numbers`;
    throw reading.invalid(`${problem}; save array.astype(float), or a table as Parquet or CSV`);
  }
  if (shape.length < 1 || shape.length > 3 || shape.includes(0)) {
    throw reading.invalid(
      `the array has the shape (${shape.slice(0, 8).join(", ")}); it needs 1 to 3 axes, none of them empty`,
    );
  }
  return { ...header, valueAt };
}
