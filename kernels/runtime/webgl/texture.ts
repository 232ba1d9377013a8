import { DeviceArray, type Element } from "../gpu/device.js";
import { checked, type Gl } from "./context.js";

const FORMATS = { float: "R32F", int: "R32I", ivec2: "RG32I", vec4: "RGBA32F", ivec4: "RGBA32I" } as const;

/** Elements fill a texture row by row. It is `2 ** shift` wide and nearly square. */
interface Layout {
  shift: number;
  width: number;
  height: number;
}

export function layoutOf(length: number): Layout {
  const shift = Math.ceil(Math.log2(Math.max(1, length)) / 2);
  return { shift, width: 2 ** shift, height: Math.max(1, Math.ceil(length / 2 ** shift)) };
}

export function textureOf(array: DeviceArray): WebGLTexture {
  return array.handle as WebGLTexture;
}

export function createTexture(gl: Gl, element: Element, length: number): DeviceArray {
  const { width, height } = layoutOf(length);
  const texture = gl.createTexture();
  try {
    checked(gl, () => {
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texStorage2D(gl.TEXTURE_2D, 1, gl[FORMATS[element]], width, height);
      for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
        gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
      for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T])
        gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
    });
  } catch (error) {
    gl.deleteTexture(texture);
    throw error;
  }
  return new DeviceArray(texture, element, length, () => gl.deleteTexture(texture));
}

/** `offset` is at the start of a row of the texture. */
export function writeTexture(gl: Gl, array: DeviceArray, offset: number, values: Float32Array | Int32Array): void {
  const { width } = layoutOf(array.length);
  const [format, type] = values instanceof Int32Array ? [gl.RED_INTEGER, gl.INT] : [gl.RED, gl.FLOAT];
  const [top, rows, rest] = [offset / width, Math.floor(values.length / width), values.length % width];
  gl.bindTexture(gl.TEXTURE_2D, textureOf(array));
  if (rows > 0) gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, top, width, rows, format, type, values, 0);
  if (rest > 0) gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, top + rows, rest, 1, format, type, values, rows * width);
}
