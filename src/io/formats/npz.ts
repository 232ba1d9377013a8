import type { Table } from "../../table/table.js";
import { columnMajorSteps } from "../arrays.js";
import { viewOf } from "../bytes.js";
import { tableOfObjects } from "../objects/side-by-side.js";
import { arrayValue, CODE, listValue, type RValue, textValue } from "../objects/values.js";
import type { Zip } from "../packing/zip.js";
import { LIMITS, type Reading } from "../reading.js";
import { type NpyHeader, numbersIn, readHeader } from "./npy.js";

/** The arrays of an .npz file go side by side, as the objects of an R workspace. */
export async function readNpz(reading: Reading, zip: Zip, files: readonly string[]): Promise<Table> {
  const arrays: [string, RValue][] = [];
  let total = 0;
  for (const file of files) {
    const bytes = await reading.whole(zip.open(file));
    reading.assertExpansion((total += bytes.length), zip.bytes.length);
    reading.assertBytes(total, LIMITS.wholeBytes);
    arrays.push([file.replace(/\.npy$/, ""), valueOf(reading, bytes)]);
  }
  return tableOfObjects(reading, listValue(arrays), true);
}

function valueOf(reading: Reading, bytes: Uint8Array): RValue {
  const header = readHeader(reading, bytes);
  const { shape, steps, type = "" } = header;
  if (/^.[US][1-9]/.test(type) && shape.length === 1) return textValue(textsIn(reading, bytes, header));
  const valueAt = shape.length <= 3 && numbersIn(reading, bytes, header);
  if (!valueAt) return CODE;
  const [rows = 1, columns = 1, slices = 1] = shape;
  reading.assertShape(rows, columns * slices);
  const [[rowStep = 0, columnStep = 0, sliceStep = 0], [, toColumn = 0, toSlice = 0]] = [
    steps,
    columnMajorSteps(shape),
  ];
  const values = new Float64Array(rows * columns * slices);
  for (let i = 0; i < rows && values.length > 0; i++) {
    for (let j = 0; j < columns; j++) {
      for (let k = 0; k < slices; k++) {
        values[i + j * toColumn + k * toSlice] = valueAt(i * rowStep + j * columnStep + k * sliceStep);
      }
    }
  }
  const isVector = shape.length < 2 || (shape.length === 2 && shape.includes(1));
  return arrayValue(values, isVector ? [] : shape, type.endsWith("b1"));
}

/** Texts of one width, padded with zeros: code points of four bytes, or UTF-8. */
function textsIn(reading: Reading, bytes: Uint8Array, { type = "", shape: [count], start }: NpyHeader): string[] {
  const size = Number(type.slice(2)) * (type[1] === "U" ? 4 : 1);
  if (start + count * size !== bytes.length) throw reading.damaged(".npy file", "its texts do not fit its shape");
  reading.assertShape(count, size);
  const [view, decoder] = [viewOf(bytes), new TextDecoder()];
  const letterAt = (at: number): string =>
    String.fromCodePoint(Math.min(0x10ffff, view.getUint32(at, type[0] !== ">")));
  return Array.from({ length: count }, (_, row) => {
    const from = start + row * size;
    const text =
      type[1] === "U"
        ? Array.from({ length: size / 4 }, (_, k) => letterAt(from + 4 * k)).join("")
        : decoder.decode(bytes.subarray(from, from + size));
    reading.countText(text);
    return text.split("\0", 1)[0];
  });
}
