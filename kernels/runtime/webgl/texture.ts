import { countMemory, DeviceArray, type Element, WORDS } from "../gpu/device.js";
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

export class TextureArray extends DeviceArray {
  readonly layout = layoutOf(this.length);

  constructor(
    readonly texture: WebGLTexture,
    ...array: ConstructorParameters<typeof DeviceArray>
  ) {
    super(...array);
  }
}

export function createTexture(gl: Gl, element: Element, length: number): TextureArray {
  const { width, height } = layoutOf(length);
  const bytes = 4 * WORDS[element] * width * height;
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
  countMemory(bytes);
  return new TextureArray(texture, element, length, () => {
    countMemory(-bytes);
    gl.deleteTexture(texture);
  });
}

/** `offset` is at the start of a row of the texture. */
export function writeTexture(gl: Gl, array: TextureArray, offset: number, values: Float32Array | Int32Array): void {
  const { width } = array.layout;
  const [format, type] = values instanceof Int32Array ? [gl.RED_INTEGER, gl.INT] : [gl.RED, gl.FLOAT];
  const [top, rows, rest] = [offset / width, Math.floor(values.length / width), values.length % width];
  checked(gl, () => {
    gl.bindTexture(gl.TEXTURE_2D, array.texture);
    if (rows > 0) gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, top, width, rows, format, type, values, 0);
    if (rest > 0) gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, top + rows, rest, 1, format, type, values, rows * width);
  });
}
