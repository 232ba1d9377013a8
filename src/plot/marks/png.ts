import crc32 from "crc-32";
import { zlibSync } from "fflate";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const [BIT_DEPTH, RGBA, SAME_AS_ABOVE] = [8, 6, 2];

/**
 * A PNG image as a data address, from rows of RGBA bytes. Node has no canvas to make one. A row that is the same array
 * as the one before it costs next to nothing.
 */
export function pngAddress(rows: readonly Uint8Array[]): string {
  const stride = rows[0].length + 1;
  const lines = new Uint8Array(rows.length * stride);
  rows.forEach((row, i) => {
    if (row === rows[i - 1]) lines[i * stride] = SAME_AS_ABOVE;
    else lines.set(row, i * stride + 1);
  });
  const header = Uint8Array.of(...word(rows[0].length / 4), ...word(rows.length), BIT_DEPTH, RGBA, 0, 0, 0);
  const chunks = [chunk("IHDR", header), chunk("IDAT", zlibSync(lines, { level: 4 })), chunk("IEND", new Uint8Array())];
  return `data:image/png;base64,${btoa(latin1(Uint8Array.from(SIGNATURE)) + chunks.join(""))}`;
}

function word(value: number): Uint8Array {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}

function latin1(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return text;
}

function chunk(type: string, data: Uint8Array): string {
  const body = new Uint8Array(type.length + data.length);
  body.set(new TextEncoder().encode(type));
  body.set(data, type.length);
  return latin1(word(data.length)) + latin1(body) + latin1(word(crc32.buf(body) >>> 0));
}
